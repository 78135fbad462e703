package reports

import (
	"fmt"
	"slices"

	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// absent stands in a table where there is no value.
const absent = "–"

// failed stands in a table where a cell's first value would be, had its jobs not failed.
const failed = "failed"

func failedRow(name string, values int) []string { return padded([]string{name, failed}, 1+values) }

func padded(row []string, length int) []string {
	return append(row, slices.Repeat([]string{absent}, length-len(row))...)
}

// withRows drops the tables that are empty.
func withRows(tables ...table.Table) []table.Table {
	return slices.DeleteFunc(tables, func(t table.Table) bool { return len(t.Sections) == 0 })
}

// ranking returns the cells but those that have only answers.
func ranking(cells []*results.Cell) []*results.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c *results.Cell) bool { return c.Fit != nil && c.Fit.Answers })
}

// atTheta adds θ to a title, unless the study filters nothing.
func atTheta(a *analysis.Analysis, title string, theta int) string {
	if !filters(a) {
		return title
	}
	return fmt.Sprintf("%s, θ = %d", title, theta)
}

// filters reports whether a study leaves rare features out anywhere.
func filters(a *analysis.Analysis) bool {
	return slices.ContainsFunc(a.Cells, func(c *results.Cell) bool { return c.Theta > 1 })
}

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
