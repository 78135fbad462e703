package reports

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
)

// exhibits are the tables and figures that get files of their own, in the order in which the page shows them.
type exhibits struct {
	tables  []exhibit[table.Table]
	figures []exhibit[figure.Figure]
}

// exhibit is a table or a figure with its place on the page.
type exhibit[T any] struct {
	content T
	place   place
	// number is that of its counterpart in the DRMC paper, or 0 if it has none.
	number int
}

// place is a section of the page.
type place int

const (
	// offPage is for an exhibit that would only repeat what the page has elsewhere.
	offPage place = iota
	inResults
	inDiagnostics
)

// tables leaves out those for which the studies have no rows, unless a spec lays them out.
func (r *Report) tables() (tables []exhibit[table.Table]) {
	for _, t := range r.specTables() {
		tables = append(tables, exhibit[table.Table]{content: t, place: inResults})
	}
	// Tables 1 and 3 add to the page only if published values stand beside ours.
	besidePaper := offPage
	if r.followsPaper() {
		besidePaper = inDiagnostics
	}
	usual := []exhibit[table.Table]{
		{content: r.judgedShares(), place: inResults},
		{content: r.choices(), place: inResults},
		{content: r.table1(), place: besidePaper, number: 1},
		{content: r.table2(), place: inDiagnostics, number: 2},
		{content: r.table3(), place: besidePaper, number: 3},
		{content: r.readings(), place: inDiagnostics},
		{content: r.induction(), place: inDiagnostics},
		{content: r.optimality(), place: inDiagnostics},
	}
	isEmpty := func(e exhibit[table.Table]) bool { return len(e.content.Sections) == 0 }
	return append(tables, slices.DeleteFunc(usual, isEmpty)...)
}

// followsPaper reports whether a spec has values of the DRMC paper under [paper]. Quoted rows are of other papers.
func (r *Report) followsPaper() bool {
	isOwn := func(m experiments.PaperMetrics) bool { return m.Source == "" }
	return slices.ContainsFunc(r.studies, func(a *analysis.Analysis) bool {
		paper := a.Spec.Paper
		return paper.Statistics != nil || len(paper.Ranks) > 0 || slices.ContainsFunc(paper.Metrics, isOwn)
	})
}

// gallery is the exhibits of one section as the page shows them, each under its title.
type gallery struct {
	Tables  []table.Table
	Figures []figure.Figure
}

// gallery drops from the paper's tables the notes on the data, which the page has elsewhere.
func (r *Report) gallery(all exhibits, section place) (g gallery) {
	numbered := func(kind string, number int, title string) string {
		if number == 0 || !r.followsPaper() {
			return title
		}
		return fmt.Sprintf("%s %d: %s", kind, number, title)
	}
	onData := notes(r.studies...)
	isOnData := func(note string) bool { return slices.Contains(onData, note) }
	for _, e := range all.tables {
		if e.place != section {
			continue
		}
		t := e.content
		t.Title = numbered("Table", e.number, t.Title)
		if e.number != 0 {
			t.Notes = slices.DeleteFunc(slices.Clone(t.Notes), isOnData) // the table's files keep them all
		}
		g.Tables = append(g.Tables, t)
	}
	for _, e := range all.figures {
		if e.place == section {
			f := e.content
			f.Title = numbered("Figure", e.number, f.Title)
			g.Figures = append(g.Figures, f)
		}
	}
	return g
}
