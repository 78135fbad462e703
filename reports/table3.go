package reports

import (
	"slices"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// table3 has the paper's row for a model under the last of that model's own rows.
func (r *Report) table3() table.Table {
	t := table.Table{
		Name:    "table3",
		Title:   "Precision of the top outputs",
		Caption: "Precision of the top 100, 200 and 500 outputs, and their average.",
		Header:  []string{"Method", "Top-100", "Top-200", "Top-500", "Average"},
		Words:   1,
	}
	var shown []*results.Cell
	seeds := newSeedKey(r.studies...)
	for _, a := range r.studies {
		for _, g := range a.MainWithFailed() {
			cells := ranking(g.At(a.Spec.Report.Theta))
			shown = append(shown, cells...)
			if len(cells) > 0 {
				t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
			}
			for i, c := range cells {
				if name := analysis.Label(c) + seeds.mark(a, c); c.Fit == nil {
					t.Add(failedRow(name, len(t.Header)-1)...)
				} else {
					t.Add(precisions(name, ofRuns(a, c, (*results.Cell).Metrics)...)...)
				}
				sameModel := func(other *results.Cell) bool { return other.Model.Name == c.Model.Name }
				lastOfModel := !slices.ContainsFunc(cells[i+1:], sameModel)
				published := precisions(c.Model.Label+" (paper)", a.Spec.Paper.Values(c.Model.Name, c.Theta))
				hasValues := slices.ContainsFunc(published[1:], func(text string) bool { return text != absent })
				if lastOfModel && hasValues {
					t.Add(published...)
				}
			}
		}
	}
	t.Notes = slices.Concat(rankNotes(shown), seeds.notes(), notes(r.studies...))
	return t
}

// precisions is a row of Table 3, from the metrics of each run. It has an average only if it has all three precisions.
func precisions(name string, runs ...metrics.Summary) []string {
	columns := []metrics.Metric{metrics.P100, metrics.P200, metrics.P500}
	row := []string{name}
	for _, m := range columns {
		row = append(row, meanPrecision(runs, m))
	}
	return append(row, meanPrecision(runs, columns...))
}

// meanPrecision averages some metrics within each run, and words the result over the runs.
func meanPrecision(runs []metrics.Summary, columns ...metrics.Metric) string {
	var averages []float64
	for _, run := range runs {
		var sum float64
		for _, m := range columns {
			value, ok := run.Get(m)
			if !ok {
				return absent
			}
			sum += value
		}
		averages = append(averages, 100*(sum/float64(len(columns))))
	}
	return meanText("%.1f%%", averages)
}
