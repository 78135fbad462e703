package reports

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"repro/internal/text/table"
	"repro/reports/internal/analysis"
)

// table1 has the size of each data set, and under it the paper's row.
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

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// oneForEachTestSet drops the groups that differ from an earlier one only in their condition.
func oneForEachTestSet(groups []analysis.Group) (kept []analysis.Group) {
	for _, g := range groups {
		if !slices.ContainsFunc(kept, func(other analysis.Group) bool { return other.Source == g.Source }) {
			kept = append(kept, g)
		}
	}
	return kept
}
