package reports

import (
	"fmt"

	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// optimality has a row for each cell of whose optimum something is known.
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
