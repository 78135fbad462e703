package reports

import (
	"fmt"
	"slices"
	"strconv"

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
		for _, g := range a.Main() {
			d := g.Cells[0].Data
			multiLabel := float64(d.Train.MultiLabel) / float64(d.Train.Bags)
			t.Add(g.Title, count(d.Train.Facts), count(d.Test.Facts), percent(multiLabel),
				count(d.Features), count(d.Relations), count(d.Train.Bags), count(d.Test.Bags))
		}
		if p := a.Spec.Paper.Statistics; p != nil {
			t.Add(a.Spec.Title+" (paper)", count(p.Train), count(p.Test), percent(p.MultiLabel),
				count(p.Features), count(p.Relations), absent, absent)
		}
	}
	return t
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
	set := func(name string, mean, sd float64, chosen int) {
		i := slices.IndexFunc(rows, func(row []string) bool { return row[0] == name })
		if i < 0 {
			i = len(rows)
			rows = append(rows, []string{name})
		}
		rows[i] = padded(rows[i], len(t.Header))
		rows[i][len(t.Header)-1] = fmt.Sprintf("%.1f ± %.1f (%d)", mean, sd, chosen)
	}
	for _, a := range r.studies {
		var estimated analysis.Group
		for _, c := range a.Cells {
			if c.CV != nil && c.Condition == a.Cells[0].Condition {
				estimated.Cells = append(estimated.Cells, c)
			}
		}
		for _, theta := range slices.Backward(estimated.Thetas()) {
			t.Header = append(t.Header, atTheta(a, analysis.Title(a.Spec), theta))
			for _, c := range estimated.At(theta) {
				set(analysis.Method(c), c.CV.Mean, c.CV.SD, c.CV.Chosen)
				if p, ok := a.Spec.Paper.Rank(c.Model.Name, theta); ok {
					set(c.Model.Label+" (paper)", p.Mean, p.SD, p.Chosen)
				}
			}
		}
		if len(estimated.Cells) > 0 {
			note := fmt.Sprintf("%s: %d folds, by %s.", analysis.Title(a.Spec), a.Spec.CV.Folds, a.Spec.CV.Criterion)
			t.Notes = append(t.Notes, note)
		}
	}
	for _, row := range rows {
		t.Add(padded(row, len(t.Header))...)
	}
	return t
}

func padded(row []string, length int) []string {
	return append(row, slices.Repeat([]string{absent}, length-len(row))...)
}

// table3 has the paper's row for a model under the last of that model's own rows.
func (r *Report) table3() table.Table {
	t := table.Table{
		Name:    "table3",
		Caption: "Precision of the top 100, 200 and 500 outputs, and their average.",
		Header:  []string{"Method", "Top-100", "Top-200", "Top-500", "Average"},
		Words:   1,
		Notes:   notes(r.studies...),
	}
	for _, a := range r.studies {
		for _, g := range a.Main() {
			cells := g.At(a.Spec.Report.Theta)
			if len(cells) > 0 {
				t.Begin(atTheta(a, g.Title, a.Spec.Report.Theta))
			}
			for i, c := range cells {
				t.Add(precisions(analysis.Label(c), c.Fit.Metrics)...)
				sameModel := func(other *results.Cell) bool { return other.Model.Name == c.Model.Name }
				lastOfModel := !slices.ContainsFunc(cells[i+1:], sameModel)
				published := a.Spec.Paper.Values(c.Model.Name, c.Theta)
				if lastOfModel && published != (metrics.Summary{}) {
					t.Add(precisions(c.Model.Label+" (paper)", published)...)
				}
			}
		}
	}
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
