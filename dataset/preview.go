package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"repro/internal/text/lexical"
)

// Preview says how a file with a row for each sentence is understood.
type Preview struct {
	// Layout names it, and Notes say more in whole sentences, such as what its positions count.
	Layout string
	Notes  []string
	// Unit is that by which the data sets in this layout are scored.
	Unit Unit
	// Example is a sentence, with <e1>…</e1> around its head and <e2>…</e2> around its tail, and its label.
	// It is empty if no sentence has both entities.
	Example, ExampleLabel string
	Rows                  int
	// Sheets are those of an Excel file, with the one that is read first.
	Sheets []string
	// Labels has the commonest first.
	Labels []LabelCount
}

// LabelCount is a label as a file spells it, and the number of rows that have it.
type LabelCount struct {
	Name string
	Rows int
	// NA says that it is read as "no relation".
	NA bool
}

// Inspect reads a file with the format and the settings of a source, but makes no features.
// The Preview is empty for a format without rows.
func Inspect(source Source, file Input) (Preview, error) {
	r := &reader{Source: source, preview: new(Preview)}
	err := r.readFile(file, func(Example) error { return nil })
	return *r.preview, err
}

func (f *rowFile) describe() Preview {
	p := Preview{Layout: f.layout.name, Unit: ByPair, Rows: len(f.rows), Sheets: f.sheets}
	p.Notes = slices.Concat(f.notes, f.warnings())
	if f.layout.bySentence {
		p.Unit = BySentence
	}
	counts := make(map[string]int)
	for _, r := range f.rows {
		for _, name := range labelNames(r.relations) {
			counts[name]++
		}
		if len(r.relations) == 0 {
			counts[usualNA[0]]++
		}
	}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		p.Labels = append(p.Labels, LabelCount{Name: name, Rows: counts[name], NA: f.Rows.isNA(name)})
	}
	slices.SortStableFunc(p.Labels, func(a, b LabelCount) int { return cmp.Compare(b.Rows, a.Rows) })
	p.Example, p.ExampleLabel = f.example()
	return p
}

// warnings words the flaws that suggest a misread.
func (f *rowFile) warnings() (warnings []string) {
	for _, r := range f.rows {
		if r.misplaced {
			f.note(&f.flaws.Misplaced, r.line)
		}
	}
	warn := func(flaw Flaw, what string) {
		if flaw.Rows > 0 {
			warnings = append(warnings, fmt.Sprintf("Warning: %s in %d of the rows, first at line %d. `repro data` says more.",
				what, flaw.Rows, flaw.Line))
		}
	}
	warn(f.flaws.Misplaced, "a position does not hold the entity's name")
	warn(f.flaws.Cut, "a span cuts a word")
	warn(f.flaws.HalfTagged, "some of the four tags are missing")
	warn(f.flaws.Conflated, "the entities' ids are those of a pair with other names")
	warn(f.flaws.Denied, "a label of 0 or false beside the relation is ignored")
	return warnings
}

// example prefers a row with a relation, in which a head and a tail that are swapped would show.
func (f *rowFile) example() (sentence, label string) {
	for _, anyLabel := range []bool{false, true} {
		for _, r := range f.rows {
			names := labelNames(r.relations)
			if !anyLabel && !slices.ContainsFunc(names, f.Rows.isRelation) {
				continue
			}
			if marked := r.marked(f.Rows.Extractor.MatchCase); marked != "" {
				return marked, cmp.Or(strings.Join(names, ", "), usualNA[0])
			}
		}
	}
	return "", ""
}

// marked returns the row's sentence with tags around its entities, or nothing if it lacks one.
func (r *row) marked(matchCase bool) string {
	if r.spans != nil {
		return r.units(false).marked(*r.spans)
	}
	s := lexical.Locate(r.plainText(), r.head.name, r.tail.name, matchCase)
	if !s.Located {
		return ""
	}
	text, places := lexical.Places(r.plainText())
	codePoints := func(tokens lexical.Span) Span {
		return Span{From: places[tokens.From].From, To: places[tokens.To-1].To}
	}
	units := unitText{units: strings.Split(text, "")}
	return units.marked(entitySpans{head: codePoints(s.Head), tail: codePoints(s.Tail)})
}

func (t unitText) marked(at entitySpans) string {
	if at.head.From == at.head.To || at.tail.From == at.tail.To {
		return ""
	}
	units := slices.Clone(t.units)
	enclose := func(s Span, tag string) {
		units[s.From] = "<" + tag + ">" + units[s.From]
		units[s.To-1] += "</" + tag + ">"
	}
	enclose(at.head, "e1")
	enclose(at.tail, "e2")
	return withoutEndMark(strings.Join(units, t.glue))
}
