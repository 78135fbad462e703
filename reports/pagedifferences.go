package reports

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// mainDifferences has those at the report's θ: in AP, over shared recall and in full, and in each of report.metrics.
func mainDifferences(a *analysis.Analysis) table.Table {
	family := 0
	if len(a.Differences) > 0 {
		family = a.Differences[0].Family // every pair has both of this table's quantities
	}
	scope := ", at every θ"
	if a.Spec.Dataset.TestOnly() {
		scope = ""
	}
	t := table.Table{
		Caption: "A less B on paired draws, with the 95% interval. " +
			fmt.Sprintf("Each p-value is Holm-corrected over all the pairs of cells that this study compares (%d)", family) +
			scope + ". A claim is corrected over its own parts only, so its p-values can be smaller. " +
			"tables/differences.csv has every pair and metric.",
		Header: []string{"A", "B", "AP over shared recall", "AP"},
		Words:  2,
		Notes:  winnersNotes(a.Cells),
	}
	named := slices.DeleteFunc(slices.Clone(a.Spec.Metrics), func(m metrics.Metric) bool { return m == metrics.AP })
	for _, m := range named {
		t.Header = append(t.Header, m.Label())
	}
	seeds := newSeedKey(a)
	for _, g := range a.Groups {
		t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
		cells := ranking(g.At(a.Spec.Report.Theta))
		for i, x := range cells {
			for _, y := range cells[i+1:] {
				shared, hasShared := a.Between(x, y, experiments.SharedAP)
				full, hasFull := a.Between(x, y, experiments.Quantity(metrics.AP.String()))
				if hasShared && hasFull {
					row := []string{marked(x) + seeds.mark(a, x), marked(y) + seeds.mark(a, y)}
					row = append(row, shared.Finding(), full.Finding())
					t.Add(append(row, findings(a, x, y, named)...)...)
				}
			}
		}
	}
	t.Notes = slices.Concat(t.Notes, seeds.markNotes(), seeds.intervalNotes())
	if len(named) > 0 {
		t.Notes = append(t.Notes, "A metric that some cells lack is corrected over fewer pairs.")
	}
	if needAnswers(named) {
		t.Notes = append(t.Notes, "Each method has the threshold that the first table gives.")
	}
	return t
}

// findings words the difference of two rows in each of some metrics.
func findings(a *analysis.Analysis, x, y *results.Cell, columns []metrics.Metric) (texts []string) {
	for _, m := range columns {
		d, ok := a.Between(x, y, experiments.Quantity(m.String()))
		if ok && analysis.Telling(x, m) && analysis.Telling(y, m) {
			texts = append(texts, d.Finding())
		} else {
			texts = append(texts, absent)
		}
	}
	return texts
}
