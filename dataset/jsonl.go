package dataset

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"repro/dataset/internal/records"
)

var jsonStart = regexp.MustCompile(`^(\{|\[\s*(\{|\]$|$))`)

// startsJSON looks past a first line that is no JSON, such as a comment, so that the reader can name that line.
func startsJSON(lines []string) bool {
	isObject := func(line string) bool { return strings.HasPrefix(line, `{"`) && json.Valid([]byte(line)) }
	return jsonStart.MatchString(lines[0]) || slices.ContainsFunc(lines, isObject)
}

// jsonFile reads the records of one file.
type jsonFile struct {
	*rowFile
	// records counts those read so far.
	records int
	lists   listKeys
	// withoutGroup is what is amiss with the first record, unless the key of its list is its label.
	withoutGroup error
}

// jsonl reads JSON records, or Python literals, in any container.
func (r *reader) jsonl(name string, in io.Reader, emit emitter) error {
	if len(r.Rows.Columns) > 0 && r.Rows.Columns[0].Place > 0 && !r.unlabelled {
		return fmt.Errorf(`%s: JSON has no columns to count; give keys in dataset.columns, `+
			`and places in a list in quotation marks and from 0, as in head = "0"`, name)
	}
	j := &jsonFile{rowFile: r.newRowFile(name)}
	if err := records.Read(name, in, j.isRecord, j.add); err != nil {
		return err
	}
	switch {
	case j.records == 0:
		return j.errorAt(1, errors.New("the file is empty"))
	case j.lists.second == "" && j.withoutGroup != nil && !j.layout.labelledByGroup:
		return j.withoutGroup
	}
	return j.finish(emit)
}

func (j *jsonFile) isRecord(v records.Value) bool {
	_, l, err := j.match(records.Record{Value: v, Group: "any"})
	return err == nil || l.refusal != ""
}

func (j *jsonFile) add(record records.Record) error {
	f, l, err := j.match(record)
	if err != nil {
		return err
	}
	j.records++
	if j.records == 1 {
		j.layout = *l
		j.lists = listKeys{first: record.Group, areLabels: f.labelledByGroup}
		j.notes = append(j.notes, "The keys are "+f.describe(f.keys, j.Rows.Columns)+".")
		if _, _, err := j.match(records.Record{Value: record.Value}); err != nil {
			j.withoutGroup = j.errorAt(record.Line, err)
		}
	}
	if err := j.lists.enter(record.Group); err != nil {
		return err
	}
	if f.labelledByGroup != j.lists.areLabels && !j.unlabelled {
		return errors.New("only one of this record and the first has a relation of its own; " +
			"give one to every record, or to none if the keys of their lists are the labels")
	}
	return j.addRecord(f, l, record.Line)
}

// listKeys follows the keys of the lists in which a file's records stand.
type listKeys struct {
	// first and second are the first that differ, last is the current one, and split is one that names a split.
	first, second, last, split string
	// areLabels says that the records have no relations of their own.
	areLabels bool
}

// splitName matches keys such as "train", "dev_set" and "testData".
var splitName = regexp.MustCompile(`(?i)^(.*[_ .-])?` +
	`(train(ing)?|dev(el(opment)?)?|val(id(ation)?)?|eval(uation)?|test(ing)?)` +
	`([_ .-].*|data(set)?|set|split|\d+)?$`)

// enter refuses to read several splits as one. A label may look like a split by chance, so it takes two of those.
func (l *listKeys) enter(key string) error {
	if key == l.last {
		return nil
	}
	l.last = key
	if key != l.first && l.second == "" {
		l.second = key
	}
	isSplit := splitName.MatchString(key)
	switch {
	case l.split != "" && l.split != key && (isSplit || !l.areLabels):
		return errSplits(l.split, key)
	case isSplit && key != l.first && !l.areLabels:
		return errSplits(l.first, key)
	case isSplit:
		l.split = key
	}
	return nil
}

func errSplits(one, other string) error {
	return fmt.Errorf("the file holds both the lists %q and %q; save each split in a file of its own", one, other)
}

// match finds the first layout in which a record has all that it needs. If there is none, the first one says why.
func (j *jsonFile) match(record records.Record) (fields, *layout, error) {
	var first *layout
	var firstErr error
	for l := range layoutsOf(record.Value, j.unlabelled) {
		one, errOne := j.asOnePair(l, record)
		switch {
		case errOne == nil && l.hasManyPairs(): // its lists stand beside its one pair, so a later layout is meant
			continue
		case l.refusal != "" && !hasRole(j.Rows.Columns, triplesRole):
			return fields{}, l, fmt.Errorf("this is the layout of %s. %s", l.name, l.refusal)
		case errOne == nil && (j.unlabelled || !hasRole(j.Rows.Columns, triplesRole)):
			return one, l, nil
		}
		many, err := j.asManyPairs(l, record, one, errOne)
		if err == nil {
			return many, l, nil
		}
		if first == nil {
			first = l
			firstErr = err
		}
	}
	return fields{}, first, firstErr
}

// asManyPairs reads a record as a sentence that lists its pairs. If it has no list, asOnePair's outcome stands.
func (j *jsonFile) asManyPairs(l *layout, record records.Record, one fields, errOne error) (fields, error) {
	many, err := j.find(l, record.Value, sentenceRoles)
	if !many.has(triplesRole) && listsTriples(one.get(relationRole)) {
		many.places[triplesRole] = one.places[relationRole]
	}
	switch {
	case !many.has(triplesRole, entitiesRole) && err == nil:
		return one, errOne
	case !many.listsPairs() && err == nil:
		return many, errLacking(sentenceRole, record.Paths())
	}
	return many, err
}

func (j *jsonFile) asOnePair(l *layout, record records.Record) (fields, error) {
	f, err := j.find(l, record.Value, onePairRoles)
	if !f.has(relationRole) && record.Group != "" {
		f.places[relationRole] = place{column: len(f.values)}
		f.values = append(f.values, records.Cell(record.Group))
		f.labelledByGroup = true
	}
	lacking := f.lacks(j.unlabelled)
	if lacking != "" && f.isTagged() {
		lacking = f.lacksIfTagged(j.unlabelled)
	}
	if lacking != "" && err == nil {
		return f, errLacking(lacking, record.Paths())
	}
	return f, err
}

// listsTriples tells triples from the names of relations, which a key such as "relations" may hold just as well.
func listsTriples(v records.Value) bool {
	_, areNames := texts(v)
	return v.IsList() && (!areNames || len(v.Items()) == 0)
}
