package reports

import (
	"fmt"
	"slices"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
)

// comparison marks the best values for a terminal. Its files have no marks, since scripts read them.
func (r *Report) comparison(marksBest bool) table.Table {
	const withIntervals = 1
	columns := comparisonColumns(r.studies)
	layout := newMetricLayout(r.studies, withIntervals, columns)
	layout.marksBest = marksBest
	t := layout.all()
	t.Name = "comparison"
	t.Caption = fmt.Sprintf("Every cell on its test set, with the 95%% bootstrap interval of its %s.", columns[0].Label())
	if slices.ContainsFunc(r.studies, func(a *analysis.Analysis) bool { return hasMeans(a, a.Rows) }) {
		t.Caption = fmt.Sprintf("Every method on its test set, with the 95%% interval of its %s.", columns[0].Label())
	}
	t.Notes = append(t.Notes, notesWith(columns[0], r.studies...)...)
	return t
}

// comparisonColumns lists, each once, the studies' report.metrics. One that names none stands for the usual ones.
func comparisonColumns(studies []*analysis.Analysis) (columns []metrics.Metric) {
	usual := []metrics.Metric{metrics.AP, metrics.P100, metrics.P200, metrics.P500, metrics.MaxF1, metrics.WeightedMAP}
	if len(studies) == 0 {
		return usual
	}
	for _, a := range studies {
		for _, m := range namedOr(a, usual) {
			if !slices.Contains(columns, m) {
				columns = append(columns, m)
			}
		}
	}
	return columns
}

// namedOr returns a study's report.metrics, or the usual ones if it names none.
func namedOr(a *analysis.Analysis, usual []metrics.Metric) []metrics.Metric {
	if len(a.Spec.Metrics) == 0 {
		return usual
	}
	return a.Spec.Metrics
}
