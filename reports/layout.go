package reports

import (
	"fmt"
	"slices"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// metricLayout builds a table of methods by metrics.
type metricLayout struct {
	table.Table
	studies []*analysis.Analysis
	// The first withIntervals of the columns show their intervals.
	columns       []metrics.Metric
	withIntervals int
	marksBest     bool

	seeds   *seedKey
	shown   []*results.Cell
	sources []string
	marks   []table.Standing
}

func newMetricLayout(studies []*analysis.Analysis, withIntervals int, columns []metrics.Metric) *metricLayout {
	l := &metricLayout{studies: studies, columns: columns, withIntervals: withIntervals, seeds: newSeedKey(studies...)}
	l.Header, l.Words = []string{"Method"}, 1
	for _, m := range columns {
		l.Header = append(l.Header, m.Label())
	}
	if needAnswers(columns) {
		l.Header = append(l.Header, "Threshold")
	}
	return l
}

// all returns the table with a section for each test set and θ.
func (l *metricLayout) all() table.Table {
	for _, a := range l.studies {
		for _, g := range a.WithFailed() {
			for _, theta := range g.Thetas() {
				l.addSection(a, atTheta(a, g.Title, theta), g.At(theta), len(g.At(theta)))
			}
		}
		l.sources = addNew(l.sources, addQuoted(&l.Table, a, l.columns)...)
	}
	return l.finish()
}

// addSection shows the first few of some rows. Their standings are those among all of them.
func (l *metricLayout) addSection(a *analysis.Analysis, title string, rows []*results.Cell, few int) {
	var best [][]*results.Cell
	var others []*analysis.Difference
	if l.marksBest {
		for _, m := range l.columns {
			best = append(best, a.Best(rows, m))
		}
		others = a.AgainstBest(rows, l.columns[0])
	}
	l.Begin(title)
	for _, c := range rows[:few] {
		row := append([]string{marked(c) + l.seeds.mark(a, c)}, metricValues(a, c, l.withIntervals, l.columns)...)
		l.Add(padded(row, len(l.Header))...)
		for j := range best {
			if slices.Contains(best[j], c) {
				l.mark(1+j, table.Best)
			}
		}
		for _, d := range others {
			switch {
			case d.A != c, d.IsSignificant():
			case d.Doubt != "":
				l.mark(1, table.Untested)
			default:
				l.mark(1, table.NearBest)
			}
		}
		l.shown = append(l.shown, c)
	}
}

func (l *metricLayout) mark(column int, standing table.Standing) {
	l.Mark(column, standing)
	l.marks = append(l.marks, standing)
}

// marksNote explains the marks that have been given.
func (l *metricLayout) marksNote() string {
	note, first := bestNote, l.columns[0].Label()
	if slices.Contains(l.marks, table.NearBest) {
		note += fmt.Sprintf(" %s marks a method that this test set does not tell apart from the best in %s.",
			table.NearBest.Sign(), first)
	}
	if slices.Contains(l.marks, table.Untested) {
		note += fmt.Sprintf(" %s marks one whose difference from the best in %s could not be tested.",
			table.Untested.Sign(), first)
	}
	return note
}

// finish returns the table with its notes.
func (l *metricLayout) finish() table.Table {
	if l.marks != nil {
		l.Notes = append([]string{l.marksNote()}, tuningNotes(l.shown)...)
	}
	winners := winnersNotes(l.shown)
	if winners != nil && slices.Contains(l.columns, metrics.AUC) {
		winners[0] += " The same holds for its AUC."
	}
	l.Notes = slices.Concat(l.Notes, winners, rankNotes(l.shown), untellingNotes(l.shown, l.columns),
		l.seeds.notes(), l.seeds.intervalNotes(), thresholdNotes(l.studies, l.columns), l.sources)
	return l.Table
}
