package reports

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"repro/reports/internal/analysis"
	"repro/results"
)

// pageMistakes is a study's part of the page's section on mistakes.
type pageMistakes struct {
	Notes   []string
	Methods []methodMistakes
	Duels   []exampleList
}

type methodMistakes struct {
	Title     string
	Lists     []exampleList
	Confusion *confusion
}

type exampleList struct {
	Title string
	// Kind names the mistakes in the page's filter, and heads the column of their relations.
	Kind     string
	Examples []example
}

// HasRelations reports whether the examples are single outputs or facts, and not whole bags.
func (l exampleList) HasRelations() bool { return len(l.Examples) > 0 && l.Examples[0].Relation != "" }

// confusion is a matrix without the relations that are neither gold nor an answer. Its columns have the rows' numbers.
type confusion struct {
	Names  []string
	Counts [][]int
}

// These keep the page small. The tables for scripts have everything.
const (
	mostExamples   = 1200
	mostDuels      = 24
	mostConfusions = 6
	mostConfused   = 60 // relations
)

// forPage takes the number of studies that share the page.
func (in *inspection) forPage(studies int) (p pageMistakes) {
	var rows []*results.Cell
	for _, g := range in.Groups {
		for _, theta := range g.Thetas() {
			rows = append(rows, in.Ranked(g.At(theta), headline(in.Analysis)[0])...)
		}
	}
	room := mostExamples / studies / 2 // for each kind of list
	length := min(listLength, max(1, room/max(1, len(rows))))
	for i, row := range rows[:min(len(rows), room)] {
		errors := in.of(row)
		first := func(outputs []analysis.Output) []example {
			return in.outputExamples(errors.Cell, outputs[:min(len(outputs), length)])
		}
		method := methodMistakes{Title: in.name(row) + " on " + in.source(row), Lists: []exampleList{
			{Title: "Its most confident false answers", Kind: "False output", Examples: first(errors.False)},
			{Title: "The facts that it missed by most", Kind: "Missed fact", Examples: first(errors.Missed)},
		}}
		if i < max(1, mostConfusions/studies) {
			method.Confusion = newConfusion(errors)
		}
		p.Methods = append(p.Methods, method)
	}
	for _, d := range in.duels[:min(len(in.duels), max(2, mostDuels/studies/2*2))] {
		wrong := in.name(d.wrong)
		if in.source(d.wrong) != in.source(d.right) {
			wrong += " (" + in.source(d.wrong) + ")"
		}
		title := fmt.Sprintf("%s: %s is right and %s is wrong on %s",
			in.source(d.right), in.name(d.right), wrong, english.Plural(d.count, "bag", ""))
		p.Duels = append(p.Duels, exampleList{Title: title, Kind: "Disagreement", Examples: d.examples})
	}
	p.Notes = in.notes(rows)
	if length < listLength || len(p.Methods) < len(rows) || len(p.Duels) < len(in.duels) {
		p.Notes = append(p.Notes, "This page has only some of the lists. tables/mistakes.csv has them all.")
	}
	return p
}

// source names a row's data, condition and θ.
func (in *inspection) source(row *results.Cell) string {
	i := slices.IndexFunc(in.CellGroups, func(g analysis.Group) bool { return slices.Contains(g.Cells, in.of(row).Cell) })
	return atTheta(in.Analysis, in.CellGroups[i].Title, row.Theta)
}

func (in *inspection) notes(rows []*results.Cell) (notes []string) {
	if slices.ContainsFunc(rows, func(row *results.Cell) bool { return in.of(row).ByCount }) {
		notes = append(notes, "A method's answers are its outputs that reach its threshold. "+
			"If it has none, they are its top outputs, as many as there are gold facts.")
	}
	if in.Spec.Dataset.Judgements != nil {
		notes = append(notes, "Only some outputs were judged. One that was not counts as wrong here, as in the metrics.")
	}
	switch {
	case in.unread != nil:
		notes = append(notes, "The names and sentences could not be read: "+in.unread.Error())
	case !in.Spec.Dataset.Format.HasRows():
	case in.Spec.Report.NoSentences:
		notes = append(notes, "The spec leaves the sentences out.")
	case len(in.bags) == 0:
		notes = append(notes, "Bags are shown by their ids. Sentences need a spec whose data files are at hand.")
	}
	return notes
}

// newConfusion returns nil if there is no matrix, or if it is too large to read.
func newConfusion(errors *analysis.Errors) *confusion {
	counts := errors.Confusion()
	var used []int
	for i, row := range counts {
		isAnswer := slices.ContainsFunc(counts, func(other []int) bool { return other[i] > 0 })
		if isAnswer || slices.Max(row) > 0 {
			used = append(used, i)
		}
	}
	if len(used) == 0 || len(used) > mostConfused {
		return nil
	}
	c, names := new(confusion), withNA(errors.Cell)
	for _, i := range used {
		var row []int
		for _, j := range used {
			row = append(row, counts[i][j])
		}
		c.Names = append(c.Names, names[i])
		c.Counts = append(c.Counts, row)
	}
	return c
}
