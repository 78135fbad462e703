package reports

import (
	"fmt"
	"strings"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// choices has a row for each cell whose parameters were chosen among candidates.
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
