package reports

import (
	"strconv"

	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// scriptTables are written only as CSV, with all their digits, for scripts to read.
func (r *Report) scriptTables() []table.Table {
	return withRows(r.tidy(), r.intervals(), r.differences(), r.relationAPs(), r.claims(), r.candidates())
}

// exact writes a number with the fewest digits that read back as the same bits.
func exact(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func zeroOrOne(set bool) string {
	if set {
		return "1"
	}
	return "0"
}

// eachCell begins a section of t for each group, and calls addRows for each of the group's cells.
func (r *Report) eachCell(t *table.Table, addRows func(*analysis.Analysis, *results.Cell)) {
	for _, a := range r.studies {
		for _, g := range a.CellGroups {
			t.Begin(g.Title)
			for _, c := range g.Cells {
				addRows(a, c)
			}
		}
	}
}

func (r *Report) intervals() table.Table {
	t := table.Table{Name: "intervals", Header: []string{"cell", "metric", "value", "low", "high", "doubt"}}
	r.eachCell(&t, func(a *analysis.Analysis, c *results.Cell) {
		for _, m := range a.AllMetrics() {
			if e, ok := a.Metric(c, m); ok {
				t.Add(c.ID, m.String(), exact(e.Value), exact(e.Low), exact(e.High), string(e.Doubt))
			}
		}
	})
	return t
}

func (r *Report) relationAPs() table.Table {
	t := table.Table{Name: "relations", Header: []string{"cell", "relation", "facts", "ap"}}
	r.eachCell(&t, func(_ *analysis.Analysis, c *results.Cell) {
		for _, relation := range c.Fit.Relations {
			t.Add(c.ID, c.Data.TestSet.Relations[relation.Relation], strconv.Itoa(relation.Facts), exact(relation.AP))
		}
	})
	return t
}

func (r *Report) differences() table.Table {
	t := table.Table{
		Name:   "differences",
		Header: []string{"a", "b", "metric", "difference", "low", "high", "p", "p_holm", "holm_family", "doubt"},
	}
	for _, a := range r.studies {
		t.Begin(analysis.Title(a.Spec))
		for _, d := range a.Differences {
			t.Add(d.A.ID, d.B.ID, string(d.Quantity), exact(d.Value), exact(d.Low), exact(d.High),
				exact(d.P), exact(d.Holm), strconv.Itoa(d.Family), string(d.Doubt))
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

func (r *Report) candidates() table.Table {
	t := table.Table{Name: "candidates", Header: []string{"cell", "candidate", "mean", "sd", "chosen"}}
	for _, a := range r.studies {
		for _, c := range a.Cells {
			if c.Choice == nil {
				continue
			}
			for i, candidate := range c.Choice.Candidates {
				chosen := zeroOrOne(i == c.Choice.Chosen)
				sd := exact(candidate.SD)
				if hasOneTrial(a, c) {
					sd = ""
				}
				t.Add(c.ID, settingsText(candidate.Settings), exact(candidate.Mean), sd, chosen)
			}
		}
	}
	return t
}
