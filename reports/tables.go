package reports

import (
	"fmt"
	"slices"
	"strconv"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

const winnersNote = "† outputs only its winners: its curve stops short of recall 1, which alone lowers its AP and MAP."

// marked labels a cell, with a dagger where winnersNote applies.
func marked(c *results.Cell) string {
	if c.Model.WinnersOnly {
		return analysis.Label(c) + " †"
	}
	return analysis.Label(c)
}

func winnersNotes(cells []*results.Cell) []string {
	if slices.ContainsFunc(cells, func(c *results.Cell) bool { return c.Model.WinnersOnly }) {
		return []string{winnersNote}
	}
	return nil
}

// metricTable has a section for each test set and θ, and intervals for the first few of its metrics.
func metricTable(studies []*analysis.Analysis, withIntervals int, columns ...metrics.Metric) table.Table {
	t := table.Table{Header: []string{"Method"}, Words: 1}
	for _, m := range columns {
		t.Header = append(t.Header, analysis.MetricLabel(m))
	}
	var all []*results.Cell
	for _, a := range studies {
		for _, g := range a.Groups {
			for _, theta := range g.Thetas() {
				t.Begin(atTheta(a, g.Title, theta))
				for _, c := range g.At(theta) {
					t.Add(metricRow(a, c, withIntervals, columns)...)
				}
			}
			all = append(all, g.Cells...)
		}
	}
	t.Notes = winnersNotes(all)
	return t
}

func metricRow(a *analysis.Analysis, c *results.Cell, withIntervals int, columns []metrics.Metric) []string {
	row := []string{marked(c)}
	for j, m := range columns {
		switch e, ok := a.Metric(c, m); {
		case !ok:
			row = append(row, absent)
		case j < withIntervals:
			row = append(row, e.Format("%.3f"))
		default:
			row = append(row, fmt.Sprintf("%.3f", e.Value))
		}
	}
	return row
}

func (r *Report) comparison() table.Table {
	t := metricTable(r.studies, 1, metrics.AP, metrics.P100, metrics.P200, metrics.P500, metrics.MaxF1, metrics.WeightedMAP)
	t.Name, t.Caption = "comparison", "Every cell on its test set, with the 95% bootstrap interval of its AP."
	t.Notes = append(t.Notes, notes(r.studies...)...)
	return t
}

func exact(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// perCell makes a table for scripts, with a section for each test set.
func (r *Report) perCell(name string, header []string, rows func(*table.Table, *analysis.Analysis, *results.Cell)) table.Table {
	t := table.Table{Name: name, Header: header}
	for _, a := range r.studies {
		for _, g := range a.Groups {
			t.Begin(g.Title)
			for _, c := range g.Cells {
				rows(&t, a, c)
			}
		}
	}
	return t
}

func (r *Report) intervals() table.Table {
	return r.perCell("intervals", []string{"cell", "metric", "value", "low", "high"}, func(t *table.Table, a *analysis.Analysis, c *results.Cell) {
		for _, m := range metrics.All() {
			if e, ok := a.Metric(c, m); ok {
				t.Add(c.ID, m.String(), exact(e.Value), exact(e.Low), exact(e.High))
			}
		}
	})
}

func (r *Report) relationAPs() table.Table {
	return r.perCell("relations", []string{"cell", "relation", "facts", "ap"}, func(t *table.Table, _ *analysis.Analysis, c *results.Cell) {
		for _, relation := range c.Fit.Relations {
			t.Add(c.ID, c.Data.TestSet.Relations[relation.Relation], strconv.Itoa(relation.Facts), exact(relation.AP))
		}
	})
}

func (r *Report) differences() table.Table {
	t := table.Table{Name: "differences", Header: []string{"a", "b", "metric", "difference", "low", "high", "p", "p_holm"}}
	for _, a := range r.studies {
		t.Begin(analysis.Title(a.Spec))
		for _, d := range a.Differences {
			t.Add(d.A.ID, d.B.ID, string(d.Quantity), exact(d.Value), exact(d.Low), exact(d.High), exact(d.P), exact(d.Holm))
		}
	}
	return t
}

func (r *Report) claims() table.Table {
	t := table.Table{Name: "claims", Header: []string{"claim", "verdict", "part", "finding", "part_verdict"}}
	for _, a := range r.studies {
		if len(a.Verdicts) > 0 {
			t.Begin(analysis.Title(a.Spec))
		}
		for _, v := range a.Verdicts {
			for _, e := range v.Evidence {
				t.Add(v.Text, string(v.Outcome), e.Subject, e.Finding, string(e.Outcome))
			}
		}
	}
	return t
}

// mainDifferences has the differences in AP, in full and over shared recall, at the report's θ.
func mainDifferences(a *analysis.Analysis) table.Table {
	t := table.Table{
		Caption: "A less B on paired draws, with the 95% interval and the Holm-corrected p-value. tables/differences.csv has every θ and metric.",
		Header:  []string{"A", "B", "AP over shared recall", "AP"}, Words: 2,
	}
	for _, g := range a.Groups {
		t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
		cells := g.At(a.Spec.Report.Theta)
		for i, x := range cells {
			for _, y := range cells[i+1:] {
				row := []string{marked(x), marked(y)}
				for _, q := range []experiments.Quantity{experiments.SharedAP, experiments.Quantity(metrics.AP.String())} {
					if d, ok := a.Between(x, y, q); ok {
						row = append(row, d.Finding())
					}
				}
				if len(row) == len(t.Header) {
					t.Add(row...)
				}
			}
		}
	}
	t.Notes = winnersNotes(a.Cells)
	return t
}
