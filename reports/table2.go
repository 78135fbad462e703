package reports

import (
	"fmt"
	"slices"
	"strconv"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// table2 has a column for each data set and θ, and under each method the paper's row.
func (r *Report) table2() table.Table {
	t := table.Table{
		Name: "table2", Title: "The estimated ranks",
		Header: []string{"Model"}, Words: 1,
	}
	var shown []*results.Cell
	// The table grows a column at a time, and set fills the newest column of the named row.
	var rows [][]string
	set := func(name, text string) {
		i := slices.IndexFunc(rows, func(row []string) bool { return row[0] == name })
		if i < 0 {
			i = len(rows)
			rows = append(rows, []string{name})
		}
		rows[i] = padded(rows[i], len(t.Header))
		rows[i][len(t.Header)-1] = text
	}
	for _, a := range r.studies {
		var estimated analysis.Group
		for _, c := range a.Rows {
			if c.Model.Ranked && c.Rank.Estimated && c.Condition == a.Cells[0].Condition {
				estimated.Cells = append(estimated.Cells, c)
			}
		}
		if len(estimated.Cells) == 0 {
			continue
		}
		title := analysis.Title(a.Spec) + analysis.ConditionLabel(a.Cells[0])
		trials := fmt.Sprintf("%d folds", a.Spec.CV.Folds)
		if usesDev(a) {
			trials = "the dev split"
		}
		t.Notes = append(t.Notes, fmt.Sprintf("%s: %s, by %s.", title, trials, a.Spec.CV.Criterion))
		shown = append(shown, estimated.Cells...)
		for _, theta := range slices.Backward(estimated.Thetas()) {
			column := atTheta(a, title, theta)
			t.Header = append(t.Header, column)
			for _, c := range estimated.At(theta) {
				set(analysis.Method(c), estimateText(c))
				if p, ok := a.Spec.Paper.Rank(c.Model.Name, theta); ok {
					set(c.Model.Label+" (paper)", foldsText(p.Mean, p.SD, strconv.Itoa(p.Chosen)))
				}
				for _, warning := range c.RankWarnings() {
					note := fmt.Sprintf("%s on %s: %s.", analysis.Method(c), column, warning)
					if !slices.Contains(t.Notes, note) { // cells that differ in their test set share their folds
						t.Notes = append(t.Notes, note)
					}
				}
			}
		}
	}
	for _, row := range rows {
		t.Add(padded(row, len(t.Header))...)
	}
	t.Notes = append(t.Notes, cutoffsNotes(r.studies)...)
	t.Caption = byChooser(shown,
		"Best rank by cross-validation: the mean ± standard deviation over the folds, and in brackets the rank chosen.",
		"Best rank on the dev split: one number, which is the rank chosen.", " ")
	return t
}

// estimateText is a cell's entry in Table 2. It has its own remarks, because a CSV file has no notes.
func estimateText(c *results.Cell) string {
	if c.CV == nil {
		return failed
	}
	chosen := chosenText(c)
	if c.MissedTarget() {
		chosen += fmt.Sprintf(", reached %d", c.Reached().Rank)
	}
	if analysis.OnDev(c) {
		return chosen
	}
	return foldsText(c.CV.Mean, c.CV.SD, chosen)
}

// chosenText is the rank that a cell's trials chose, and says so if they could not choose freely.
func chosenText(c *results.Cell) string {
	if c.Limited() {
		return fmt.Sprintf("%d, %s", c.CV.Chosen, analysis.Limited)
	}
	return strconv.Itoa(c.CV.Chosen)
}

func foldsText(mean, sd float64, chosen string) string {
	return fmt.Sprintf("%.1f ± %.1f (%s)", mean, sd, chosen)
}

// cutoffsNotes has the caveat of that criterion if it has chosen a rank that stands beside a published one.
func cutoffsNotes(studies []*analysis.Analysis) []string {
	needsIt := func(a *analysis.Analysis) bool {
		return a.Spec.CV.Criterion == experiments.ByMeanF1Cutoffs && len(a.Spec.Paper.Ranks) > 0
	}
	if slices.ContainsFunc(studies, needsIt) {
		return []string{analysis.CutoffsCaveat}
	}
	return nil
}
