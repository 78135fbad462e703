package reports

import (
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// A rowFunc returns the fields of a cell's row that follow its method and θ, or nil if the cell has no row.
type rowFunc func(a *analysis.Analysis, g analysis.Group, c *results.Cell) []string

// addMainRows adds the rows of the main groups' cells, in a section for each group that has any.
// It returns the cells that have a row.
func (r *Report) addMainRows(t *table.Table, rowOf rowFunc) (shown []*results.Cell) {
	for _, a := range r.studies {
		for _, g := range a.Main() {
			begun := false
			for _, c := range g.Cells {
				row := rowOf(a, g, c)
				if row == nil {
					continue
				}
				if !begun {
					t.Begin(g.Title)
					begun = true
				}
				t.Add(append([]string{analysis.Label(c), fmt.Sprint(c.Theta)}, row...)...)
				shown = append(shown, c)
			}
		}
	}
	t.Notes = rankNotes(shown)
	return shown
}

// settingsText lists settings on one line.
func settingsText(settings []experiments.Setting) string {
	var parts []string
	for _, s := range settings {
		value := strings.ReplaceAll(s.Value, "\n", " ")
		value = strings.Replace(value, "cv:", "one of", 1) // the candidates among which the trials choose
		parts = append(parts, s.Name+" = "+value)
	}
	return strings.Join(parts, ", ")
}

func (r *Report) choices() table.Table {
	t := table.Table{
		Name: "choices", Title: "The chosen parameters",
		Header: []string{"Method", "θ", "Chosen", "Candidates", "Criterion"}, Words: 3,
	}
	var overSeeds bool
	shown := r.addMainRows(&t, func(a *analysis.Analysis, _ analysis.Group, c *results.Cell) []string {
		if c.Choice == nil {
			return nil
		}
		overSeeds = overSeeds || len(a.Runs(c)) > 1
		best := c.Choice.Candidates[c.Choice.Chosen]
		criterion := fmt.Sprintf("%.3f", best.Mean)
		if !hasOneTrial(a, c) {
			criterion += fmt.Sprintf(" ± %.3f", best.SD)
		}
		if c.Choice.Blind {
			criterion = "not defined"
		}
		return []string{settingsText(best.Settings), fmt.Sprint(len(c.Choice.Candidates)), criterion}
	})
	t.Caption = byChooser(shown,
		"Parameters chosen by cross-validation, with the criterion's mean ± standard deviation over the folds.",
		"Parameters chosen on the dev split, with the criterion there.", " ") +
		" tables/candidates.csv has every candidate."
	if overSeeds {
		t.Notes = append(t.Notes, "The seeds of a method make one choice. "+
			"Its criterion is the mean ± sample standard deviation over the trials of all of them.")
	}
	return t
}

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

func (r *Report) optimality() table.Table {
	t := table.Table{
		Name:    "optimality",
		Title:   "How near each fit is to its optimum",
		Caption: "How near each fit is to the optimum of its objective.",
		Header:  []string{"Method", "θ", "Finding"},
		Words:   3,
	}
	r.addMainRows(&t, func(_ *analysis.Analysis, _ analysis.Group, c *results.Cell) []string {
		if finding := optimalityFinding(c); finding != "" {
			return []string{finding}
		}
		return nil
	})
	return t
}

// optimalityFinding words what is known of a cell's optimum, and is empty if nothing is.
func optimalityFinding(c *results.Cell) string {
	if proof := c.Fit.Certificate; proof != nil {
		return fmt.Sprintf(
			"At the optimum, to a relative residual of %.1e after %d steps; rank %d, μ = %.3g, λ = %.3g.",
			proof.Residual, proof.Steps, proof.Rank, proof.Mu, proof.Lambda)
	}
	if c.Path == nil || c.Path.ZeroGradient == nil {
		return ""
	}
	// The subgradients of μ‖Z‖* at Z = 0 are the matrices of spectral norm at most μ.
	// So they can cancel the gradient of the loss there if its norm is no larger.
	zero := c.Path.ZeroGradient
	if zero.Norm > zero.MuFinal {
		return fmt.Sprintf("Stopped early. The gradient at Z = 0, b = 0 has spectral norm %.2g, "+
			"above the final μ = %g, so nothing shows that the optimum is Z = 0.", zero.Norm, zero.MuFinal)
	}
	return fmt.Sprintf("Stopped early. The optimum is Z = 0: the gradient there has spectral norm %.2g, "+
		"not above the final μ = %g.", zero.Norm, zero.MuFinal)
}
