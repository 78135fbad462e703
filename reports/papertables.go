package reports

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// paperTables are Tables 1 to 3, as far as the studies have rows for them.
func (r *Report) paperTables() []table.Table { return withRows(r.table1(), r.table2(), r.table3()) }

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func (r *Report) table1() table.Table {
	t := table.Table{
		Name: "table1",
		Caption: "Statistics of the data. The paper's tuples are facts; " +
			"features and relations are those of the training split.",
		Header: []string{
			"Data set", "Train facts", "Test facts", "Multi-label", "Features", "Relations", "Train bags", "Test bags",
		},
		Words: 1,
		Notes: notes(r.studies...),
	}
	count := strconv.Itoa
	for _, a := range r.studies {
		if a.Spec.Dataset.TestOnly() { // the table is mostly about the training split
			continue
		}
		// The counts are those of the whole splits, so their heading must not name a condition.
		for _, g := range oneForEachTestSet(a.MainWithFailed()) {
			d := g.Cells[0].Data
			multiLabel := float64(d.Train.MultiLabel) / float64(d.Train.Bags)
			t.Add(g.Source, count(d.Train.Facts), count(d.Test.Facts), percent(multiLabel),
				count(d.Features), count(d.Relations), count(d.Train.Bags), count(d.Test.Bags))
		}
		if condition := analysis.ConditionLabel(a.Cells[0]); condition != "" {
			t.Notes = append(t.Notes, fmt.Sprintf("%s: these counts are of the whole training split, "+
				"and do not show the condition (%s).", analysis.Title(a.Spec), strings.TrimPrefix(condition, ", ")))
		}
		if p := a.Spec.Paper.Statistics; p != nil {
			t.Add(a.Spec.Title+" (paper)", count(p.Train), count(p.Test), percent(p.MultiLabel),
				count(p.Features), count(p.Relations), absent, absent)
		}
	}
	return t
}

// oneForEachTestSet drops the groups that differ from an earlier one only in their condition.
func oneForEachTestSet(groups []analysis.Group) (kept []analysis.Group) {
	for _, g := range groups {
		if !slices.ContainsFunc(kept, func(other analysis.Group) bool { return other.Source == g.Source }) {
			kept = append(kept, g)
		}
	}
	return kept
}

// table2 has a column for each data set and θ, and under each method the paper's row.
func (r *Report) table2() table.Table {
	t := table.Table{
		Name: "table2",
		Caption: "Best rank by cross-validation: the mean ± standard deviation over the folds, " +
			"and in brackets the rank chosen.",
		Header: []string{"Model"},
		Words:  1,
	}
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
		for _, c := range a.Cells {
			if c.Model.Ranked && c.Rank.Estimated && c.Condition == a.Cells[0].Condition {
				estimated.Cells = append(estimated.Cells, c)
			}
		}
		if len(estimated.Cells) == 0 {
			continue
		}
		title := analysis.Title(a.Spec) + analysis.ConditionLabel(a.Cells[0])
		t.Notes = append(t.Notes, fmt.Sprintf("%s: %d folds, by %s.", title, a.Spec.CV.Folds, a.Spec.CV.Criterion))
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
	return foldsText(c.CV.Mean, c.CV.SD, chosen)
}

// chosenText is the rank that a cell's folds chose, and says so if they could not choose freely.
func chosenText(c *results.Cell) string {
	if c.Limited() {
		return fmt.Sprintf("%d, %s", c.CV.Chosen, analysis.Limited)
	}
	return strconv.Itoa(c.CV.Chosen)
}

func foldsText(mean, sd float64, chosen string) string {
	return fmt.Sprintf("%.1f ± %.1f (%s)", mean, sd, chosen)
}

// table3 has the paper's row for a model under the last of that model's own rows.
func (r *Report) table3() table.Table {
	t := table.Table{
		Name:    "table3",
		Caption: "Precision of the top 100, 200 and 500 outputs, and their average.",
		Header:  []string{"Method", "Top-100", "Top-200", "Top-500", "Average"},
		Words:   1,
	}
	var shown []*results.Cell
	for _, a := range r.studies {
		for _, g := range a.MainWithFailed() {
			cells := ranking(g.At(a.Spec.Report.Theta))
			shown = append(shown, cells...)
			if len(cells) > 0 {
				t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
			}
			for i, c := range cells {
				if c.Fit == nil {
					t.Add(failedRow(analysis.Label(c), len(t.Header)-1)...)
				} else {
					t.Add(precisions(analysis.Label(c), c.Fit.Metrics)...)
				}
				sameModel := func(other *results.Cell) bool { return other.Model.Name == c.Model.Name }
				lastOfModel := !slices.ContainsFunc(cells[i+1:], sameModel)
				published := a.Spec.Paper.Values(c.Model.Name, c.Theta)
				if lastOfModel && published != (metrics.Summary{}) {
					t.Add(precisions(c.Model.Label+" (paper)", published)...)
				}
			}
		}
	}
	t.Notes = append(rankNotes(shown), notes(r.studies...)...)
	return t
}

// precisions is a row of Table 3. It has an average only if it has all three precisions.
func precisions(name string, s metrics.Summary) []string {
	columns := []metrics.Metric{metrics.P100, metrics.P200, metrics.P500}
	row := []string{name}
	var sum float64
	for _, m := range columns {
		if value, ok := s.Get(m); ok {
			row = append(row, percent(value))
			sum += value
		} else {
			row = append(row, absent)
		}
	}
	if slices.Contains(row[1:], absent) {
		return append(row, absent)
	}
	return append(row, percent(sum/float64(len(columns))))
}
