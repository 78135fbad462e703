package reports

import (
	"slices"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// induction sets each inductive cell beside its transductive twin.
func (r *Report) induction() table.Table {
	t := table.Table{
		Name:  "induction",
		Title: "With and without the test bags in the matrix",
		Caption: "What induction costs: AP with the test rows in the matrix, as in the paper, " +
			"and scored through the linear map.",
		Header: []string{"Method", "θ", "Transductive", "Inductive", "Difference"},
		Words:  2,
	}
	seeds := newSeedKey(r.studies...)
	r.addMainRows(&t, func(a *analysis.Analysis, g analysis.Group, c *results.Cell) []string {
		twin := analysis.TransductiveTwin(g, c)
		if twin == nil {
			return nil
		}
		inductive, _ := a.Metric(c, metrics.AP)
		transductive, _ := a.Metric(twin, metrics.AP)
		d, _ := a.Between(c, twin, experiments.Quantity(metrics.AP.String()))
		difference := d.Format("%+.4f") + ", " + analysis.FormatP(d.Holm)
		return []string{
			transductive.Format("%.3f") + seeds.mark(a, twin), inductive.Format("%.3f") + seeds.mark(a, c), difference,
		}
	})
	t.Notes = slices.Concat(t.Notes, seeds.notes(), seeds.intervalNotes())
	return t
}
