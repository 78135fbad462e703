package reports

import (
	"fmt"
	"slices"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// leaders is what the page shows first for a test set: its best methods, and their curves.
type leaders struct {
	Table  table.Table
	Curves []figure.Panel
}

// headline returns the metrics that a study's page shows first. The first of them ranks the methods.
func headline(a *analysis.Analysis) []metrics.Metric {
	return namedOr(a, []metrics.Metric{metrics.AP, metrics.P100, metrics.P500, metrics.MaxF1, metrics.WeightedMAP})
}

// atReportTheta returns a group's rows at the report's θ, the best first. If it has none there, it returns all.
func atReportTheta(a *analysis.Analysis, g analysis.Group) (title string, rows []*results.Cell) {
	theta := a.Spec.Report.Theta
	if len(g.At(theta)) == 0 {
		theta = g.Thetas()[0]
	}
	return atTheta(a, g.Title, theta), a.Ranked(g.At(theta), headline(a)[0])
}

// leading returns the groups that were trained on all the data or, if there are none, as the first one was.
func leading(groups []analysis.Group) []analysis.Group {
	isWhole := func(g analysis.Group) bool { return analysis.ConditionLabel(g.Cells[0]) == "" }
	first := max(0, slices.IndexFunc(groups, isWhole))
	return slices.DeleteFunc(slices.Clone(groups), func(g analysis.Group) bool {
		return g.Cells[0].Condition != groups[first].Cells[0].Condition
	})
}

func leadersOf(a *analysis.Analysis) (all []leaders) {
	const mostRows, mostColumns = 12, 3
	columns := headline(a)
	columns = columns[:min(len(columns), mostColumns)]
	for _, g := range leading(a.WithFailed()) {
		title, rows := atReportTheta(a, g)
		shown := rows[:min(len(rows), mostRows)]
		layout := newMetricLayout([]*analysis.Analysis{a}, 1, columns)
		layout.marksBest = true
		layout.addSection(a, title, rows, len(shown))
		t := layout.finish()
		t.Notes = append(t.Notes, doubtNotes(a, columns[0])...)
		if len(shown) < len(rows) {
			t.Notes = append(t.Notes, fmt.Sprintf(`These are the best %d of %d. "All results" has the others.`,
				len(shown), len(rows)))
		}
		curves := methodPanels(a, "Precision against recall", ranking(analysis.Finished(shown)))
		for i := range curves {
			curves[i] = inDistinctStyles(curves[i])
		}
		all = append(all, leaders{Table: t, Curves: curves})
	}
	return all
}
