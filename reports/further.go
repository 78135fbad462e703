package reports

import (
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/job"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// furtherTables are those that the paper has no counterpart of, as far as the studies have rows for them.
func (r *Report) furtherTables() []table.Table {
	return slices.DeleteFunc([]table.Table{r.choices(), r.induction(), r.optimality()}, func(t table.Table) bool { return len(t.Sections) == 0 })
}

// eachMain visits the cells of the main groups. It starts a section where visit first adds a row.
func (r *Report) eachMain(t *table.Table, visit func(a *analysis.Analysis, g analysis.Group, c *results.Cell) []string) {
	for _, a := range r.studies {
		for _, g := range a.Main() {
			begun := false
			for _, c := range g.Cells {
				if row := visit(a, g, c); row != nil {
					if !begun {
						t.Begin(g.Title)
					}
					t.Add(append([]string{analysis.Label(c), fmt.Sprint(c.Theta)}, row...)...)
					begun = true
				}
			}
		}
	}
}

func settingsText(settings []job.Setting) string {
	var parts []string
	for _, s := range settings {
		parts = append(parts, s.Name+" = "+strings.Replace(strings.ReplaceAll(s.Value, "\n", " "), "cv:", "one of", 1))
	}
	return strings.Join(parts, ", ")
}

func (r *Report) choices() table.Table {
	t := table.Table{
		Name: "choices", Caption: "Parameters chosen by cross-validation, with the criterion's mean ± standard deviation over the folds. tables/candidates.csv has every candidate.",
		Header: []string{"Method", "θ", "Chosen", "Candidates", "Criterion"}, Words: 3,
	}
	r.eachMain(&t, func(_ *analysis.Analysis, _ analysis.Group, c *results.Cell) []string {
		if c.Choice == nil {
			return nil
		}
		best := c.Choice.Candidates[c.Choice.Chosen]
		return []string{settingsText(best.Settings), fmt.Sprint(len(c.Choice.Candidates)), fmt.Sprintf("%.3f ± %.3f", best.Mean, best.SD)}
	})
	return t
}

func (r *Report) candidates() table.Table {
	t := table.Table{Name: "candidates", Header: []string{"cell", "candidate", "mean", "sd", "chosen"}}
	for _, a := range r.studies {
		for _, c := range a.Cells {
			for i := 0; c.Choice != nil && i < len(c.Choice.Candidates); i++ {
				candidate := c.Choice.Candidates[i]
				t.Add(c.ID, settingsText(candidate.Settings), exact(candidate.Mean), exact(candidate.SD), map[bool]string{false: "0", true: "1"}[i == c.Choice.Chosen])
			}
		}
	}
	return t
}

func (r *Report) induction() table.Table {
	t := table.Table{
		Name: "induction", Caption: "What induction costs: AP with the test rows in the matrix, as in the paper, and scored through the linear map.",
		Header: []string{"Method", "θ", "Transductive", "Inductive", "Difference"}, Words: 2,
	}
	r.eachMain(&t, func(a *analysis.Analysis, g analysis.Group, c *results.Cell) []string {
		twin := analysis.TransductiveTwin(g, c)
		if twin == nil {
			return nil
		}
		without, _ := a.Metric(c, metrics.AP)
		with, _ := a.Metric(twin, metrics.AP)
		d, _ := a.Between(c, twin, experiments.Quantity(metrics.AP.String()))
		return []string{with.Format("%.3f"), without.Format("%.3f"), d.Format("%+.4f") + ", " + analysis.FormatP(d.Holm)}
	})
	return t
}

func (r *Report) optimality() table.Table {
	t := table.Table{Name: "optimality", Caption: "How near each fit is to the optimum of its objective.", Header: []string{"Method", "θ", "Finding"}, Words: 3}
	r.eachMain(&t, func(_ *analysis.Analysis, _ analysis.Group, c *results.Cell) []string {
		if proof := c.Fit.Certificate; proof != nil {
			return []string{fmt.Sprintf("At the optimum, to a relative residual of %.1e after %d steps; rank %d, μ = %.3g, λ = %.3g.", proof.Residual, proof.Steps, proof.Rank, proof.Mu, proof.Lambda)}
		}
		if c.Path == nil || c.Path.ZeroGradient == nil {
			return nil
		}
		zero := c.Path.ZeroGradient
		if zero.Norm > zero.MuFinal {
			return []string{fmt.Sprintf("Stopped early. The gradient at Z = 0, b = 0 has spectral norm %.2g, above the final μ = %g, so nothing shows that the optimum is Z = 0.", zero.Norm, zero.MuFinal)}
		}
		return []string{fmt.Sprintf("Stopped early. The optimum is Z = 0: the gradient there has spectral norm %.2g, not above the final μ = %g.", zero.Norm, zero.MuFinal)}
	})
	return t
}
