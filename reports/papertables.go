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

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func (r *Report) table1() table.Table {
	t := table.Table{
		Name:  "table1",
		Title: "The size of the data",
		Caption: "Statistics of the data. The paper's tuples are facts; " +
			"features and relations are those of the training split.",
		Header: []string{
			"Data set", "Train facts", "Test facts", "Multi-label", "Features", "Relations", "Train bags", "Test bags",
		},
		Words: 1,
		Notes: notes(r.studies...),
	}
	if slices.ContainsFunc(r.studies, usesDev) {
		t.Header = append(t.Header, "Dev facts", "Dev bags")
	}
	add := func(row ...string) { t.Add(padded(row, len(t.Header))...) }
	count := strconv.Itoa
	for _, a := range r.studies {
		if a.Spec.Dataset.TestOnly() { // the table is mostly about the training split
			continue
		}
		// The counts are those of the whole splits, so their heading must not name a condition.
		for _, g := range oneForEachTestSet(a.MainWithFailed()) {
			d := g.Cells[0].Data
			multiLabel := float64(d.Train.MultiLabel) / float64(d.Train.Bags)
			row := []string{
				g.Source, count(d.Train.Facts), count(d.Test.Facts), percent(multiLabel),
				count(d.Features), count(d.Relations), count(d.Train.Bags), count(d.Test.Bags),
			}
			if usesDev(a) {
				row = append(row, count(d.Dev.Facts), count(d.Dev.Bags))
			}
			add(row...)
		}
		if condition := analysis.ConditionLabel(a.Cells[0]); condition != "" {
			t.Notes = append(t.Notes, fmt.Sprintf("%s: these counts are of the whole training split, "+
				"and do not show the condition (%s).", analysis.Title(a.Spec), strings.TrimPrefix(condition, ", ")))
		}
		if p := a.Spec.Paper.Statistics; p != nil {
			add(a.Spec.Title+" (paper)", count(p.Train), count(p.Test), percent(p.MultiLabel),
				count(p.Features), count(p.Relations))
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

// table3 has the paper's row for a model under the last of that model's own rows.
func (r *Report) table3() table.Table {
	t := table.Table{
		Name:    "table3",
		Title:   "Precision of the top outputs",
		Caption: "Precision of the top 100, 200 and 500 outputs, and their average.",
		Header:  []string{"Method", "Top-100", "Top-200", "Top-500", "Average"},
		Words:   1,
	}
	var shown []*results.Cell
	seeds := newSeedKey(r.studies...)
	for _, a := range r.studies {
		for _, g := range a.MainWithFailed() {
			cells := ranking(g.At(a.Spec.Report.Theta))
			shown = append(shown, cells...)
			if len(cells) > 0 {
				t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
			}
			for i, c := range cells {
				if name := analysis.Label(c) + seeds.mark(a, c); c.Fit == nil {
					t.Add(failedRow(name, len(t.Header)-1)...)
				} else {
					t.Add(precisions(name, ofRuns(a, c, (*results.Cell).Metrics)...)...)
				}
				sameModel := func(other *results.Cell) bool { return other.Model.Name == c.Model.Name }
				lastOfModel := !slices.ContainsFunc(cells[i+1:], sameModel)
				published := precisions(c.Model.Label+" (paper)", a.Spec.Paper.Values(c.Model.Name, c.Theta))
				hasValues := slices.ContainsFunc(published[1:], func(text string) bool { return text != absent })
				if lastOfModel && hasValues {
					t.Add(published...)
				}
			}
		}
	}
	t.Notes = slices.Concat(rankNotes(shown), seeds.notes(), notes(r.studies...))
	return t
}

// precisions is a row of Table 3, from the metrics of each run. It has an average only if it has all three precisions.
func precisions(name string, runs ...metrics.Summary) []string {
	columns := []metrics.Metric{metrics.P100, metrics.P200, metrics.P500}
	row := []string{name}
	for _, m := range columns {
		row = append(row, meanPrecision(runs, m))
	}
	return append(row, meanPrecision(runs, columns...))
}

// meanPrecision averages some metrics within each run, and words the result over the runs.
func meanPrecision(runs []metrics.Summary, columns ...metrics.Metric) string {
	var averages []float64
	for _, run := range runs {
		var sum float64
		for _, m := range columns {
			value, ok := run.Get(m)
			if !ok {
				return absent
			}
			sum += value
		}
		averages = append(averages, 100*(sum/float64(len(columns))))
	}
	return meanText("%.1f%%", averages)
}
