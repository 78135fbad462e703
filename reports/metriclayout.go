package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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

var bestNote = table.Best.Sign() + " is the best value."

// metricValues ends with the row's threshold if one of the columns needs it.
func metricValues(a *analysis.Analysis, c *results.Cell, withIntervals int, columns []metrics.Metric) (row []string) {
	if c.Fit == nil {
		return []string{failed}
	}
	for j, m := range columns {
		switch e, ok := a.Metric(c, m); {
		case !ok || !analysis.Telling(c, m):
			row = append(row, absent)
		case j < withIntervals:
			row = append(row, e.Format("%.3f"))
		default:
			row = append(row, e.FormatValue("%.3f"))
		}
	}
	if needAnswers(columns) {
		row = append(row, cmp.Or(a.Threshold(c), absent))
	}
	return row
}

// untellingNotes says why some cells have no value in some of the columns, if that is so.
func untellingNotes(cells []*results.Cell, columns []metrics.Metric) (notes []string) {
	var ofAnswers, ofFullRankings []string
	for _, m := range columns {
		untelling := func(c *results.Cell) bool { return !analysis.Telling(c, m) }
		switch {
		case !slices.ContainsFunc(analysis.Finished(cells), untelling):
		case m.IgnoresScores():
			ofFullRankings = append(ofFullRankings, m.Label())
		default:
			ofAnswers = append(ofAnswers, m.Label())
		}
	}
	if ofFullRankings != nil {
		notes = append(notes, strings.Join(ofFullRankings, ", ")+
			": not shown for a method that scores every relation of every bag. "+
			"They ignore the scores, so all such methods have the same values.")
	}
	if ofAnswers != nil {
		notes = append(notes, strings.Join(ofAnswers, ", ")+
			": not shown for a method that gives answers without scores, since those are no ranking.")
	}
	return notes
}
