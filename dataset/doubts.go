package dataset

import (
	"errors"
	"slices"
	"strings"

	"repro/dataset/internal/records"
	"repro/internal/text/lexical"
)

// This file has the checks for misreads that only a file as a whole can show.

// verdict is what a column of 0 and 1 says of a row's relation.
type verdict int8

const (
	noVerdict verdict = iota
	affirmed
	denied
)

func verdictOf(v records.Value) verdict {
	switch strings.ToLower(scalar(v)) {
	case "1", "1.0", "true", "yes":
		return affirmed
	case "0", "0.0", "-1", "false", "no":
		return denied
	}
	return noVerdict
}

// applyVerdicts makes the denied rows NA if the spec names their column. If it names neither that nor
// the relation's, it only notes them.
func (f *rowFile) applyVerdicts() error {
	lacking := slices.IndexFunc(f.rows, func(r *row) bool { return r.verdict == noVerdict })
	switch {
	case f.unlabelled:
	case hasRole(f.Rows.Columns, holdsRole) && lacking >= 0:
		return f.errorAt(f.rows[lacking].line,
			errors.New("dataset.columns.holds must be 1 or 0, true or false, or yes or no"))
	case hasRole(f.Rows.Columns, holdsRole):
		for _, r := range f.rows {
			if r.verdict == denied {
				r.relations = nil
			}
		}
	case lacking < 0 && !hasRole(f.Rows.Columns, relationRole):
		f.noteDenied()
	}
	return nil
}

// noteDenied is silent if each relation has one verdict, as where the column only numbers two classes.
func (f *rowFile) noteDenied() {
	verdicts := make(map[string]verdict)
	varies := false
	var lines []int
	for _, r := range f.rows {
		if !slices.ContainsFunc(labelNames(r.relations), f.Rows.isRelation) {
			continue
		}
		relations := strings.Join(r.relations, ",")
		varies = varies || verdicts[relations] != noVerdict && verdicts[relations] != r.verdict
		verdicts[relations] = r.verdict
		if r.verdict == denied {
			lines = append(lines, r.line)
		}
	}
	if !varies {
		return
	}
	for _, line := range lines {
		f.note(&f.flaws.Denied, line)
	}
}

// noteConflated finds the rows that ids such as T1, which hold within one sentence only, put into another pair's bag.
// A spec that names the ids vouches for them.
func (f *rowFile) noteConflated() {
	if f.Rows.Unit == BySentence || hasRole(f.Rows.Columns, headIDRole) || !haveLocalIDs(f.rows) {
		return
	}
	namesOf := make(map[[2]string][2]string)
	for _, r := range f.rows {
		pair, names := [2]string{r.head.key(), r.tail.key()}, [2]string{squeezed(r.head.name), squeezed(r.tail.name)}
		switch first, seen := namesOf[pair]; {
		case !seen:
			namesOf[pair] = names
		case first != names:
			f.note(&f.flaws.Conflated, r.line)
		}
	}
}

// haveLocalIDs reports whether the entities' ids have more names on average than aliases would explain.
func haveLocalIDs(rows []*row) bool {
	const mostNamesPerID = 2
	ids, names := make(map[string]bool), make(map[[2]string]bool)
	for _, r := range rows {
		for _, e := range []entity{r.head, r.tail} {
			if e.id != "" && e.name != "" {
				ids[e.id] = true
				names[[2]string{e.id, strings.ToLower(e.name)}] = true
			}
		}
	}
	return len(names) > mostNamesPerID*len(ids)
}

// tripleItem tallies the values at one place of a file's triples.
type tripleItem struct {
	inSentence int
	values     map[string]bool
}

func (t *tripleItem) add(value, sentence string) {
	if t.values == nil {
		t.values = make(map[string]bool)
	}
	t.values[value] = true
	if lexical.Locate(sentence, value, value, false).Located {
		t.inSentence++
	}
}

// checkTripleOrder refuses listed triples whose middle item looks like an entity: it nearly always stands
// in the sentence, while another item mostly does not, or has far fewer different values.
func (f *rowFile) checkTripleOrder() error {
	const sampled, nearlyAll = 1000, 0.9
	if !f.orderAssumed {
		return nil
	}
	rows := f.rows[:min(len(f.rows), sampled)]
	var first, middle, last tripleItem
	for _, r := range rows {
		text := r.plainText()
		first.add(r.head.name, text)
		middle.add(strings.Join(r.relations[:min(1, len(r.relations))], ""), text)
		last.add(r.tail.name, text)
	}
	isLabel := func(item tripleItem) bool {
		return 2*item.inSentence < len(rows) || 2*len(item.values) < len(middle.values)
	}
	var order string
	switch {
	case float64(middle.inSentence) < nearlyAll*float64(len(rows)):
		return nil
	case isLabel(last):
		order = `head = "0", tail = "1", relation = "2"`
	case isLabel(first):
		order = `relation = "0", head = "1", tail = "2"`
	default:
		return nil
	}
	return f.errorAt(rows[0].line, errors.New("a triple is normally a head, a relation and a tail, "+
		"but here its middle item looks like an entity. Give the places from 0, as in\n"+
		"  --set 'dataset.columns={"+order+"}'"))
}
