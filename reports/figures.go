package reports

import (
	"fmt"
	"slices"

	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// mostRows keeps a figure of a large grid drawable.
const mostRows = 12

// figures arranges Figures 3 to 6 as the paper does, adds Figure 7, and leaves out those without a panel.
func (r *Report) figures() []figure.Figure {
	var folds, methods, ranks, sweeps []figure.Panel
	var sparsity [][]figure.Panel
	for _, a := range r.studies {
		main := a.Spec.Report.Theta
		for i, g := range a.Main() {
			if i == 0 { // folds do not depend on the test set
				folds = append(folds, foldPanels(a, g, main)...)
			}
			if len(a.Spec.Panels) == 0 {
				methods = append(methods, methodPanels(atTheta(a, g.Title, main), g.At(main))...)
			}
			ranks = append(ranks, rankPanels(atTheta(a, g.Title, main), g.At(main))...)
			for _, theta := range slices.DeleteFunc(g.Thetas(), func(theta int) bool { return theta == main }) {
				title := atTheta(a, g.Title, theta)
				row := slices.Concat(foldPanels(a, g, theta), methodPanels(title, g.At(theta)), rankPanels(title, g.At(theta)))
				sparsity = slices.AppendSeq(sparsity, slices.Chunk(row, 4))
			}
		}
		methods, sweeps = append(methods, ownPanels(a)...), append(sweeps, sweepPanels(a)...)
	}
	return slices.DeleteFunc([]figure.Figure{
		arrange("figure3", "Rank estimation: the criterion against the rank, for each fold.", rowsOf(folds)),
		arrange("figure4", "The methods compared: precision against recall on the test set.", rowsOf(methods)),
		arrange("figure5", "Precision against recall at several ranks of the path, on the test set.", rowsOf(ranks)),
		arrange("figure6", "Sparser features: Figures 3 to 5 for each other θ.", sparsity),
		arrange("figure7", "Less supervision: AP on the test set with fewer training bags, and with fewer labels.", slices.Collect(slices.Chunk(sweeps, 2))),
	}, func(f figure.Figure) bool { return len(f.Rows) == 0 })
}

// rowsOf sets two panels in a row, or three if that is all there are.
func rowsOf(panels []figure.Panel) [][]figure.Panel {
	if len(panels) == 3 {
		return [][]figure.Panel{panels}
	}
	return slices.Collect(slices.Chunk(panels, 2))
}

// arrange letters the panels, if there are several.
func arrange(name, caption string, rows [][]figure.Panel) figure.Figure {
	if len(rows) > mostRows {
		last := &rows[mostRows-1][0]
		last.Notes = append(last.Notes, fmt.Sprintf("%d more rows of panels are left out.", len(rows)-mostRows))
		rows = rows[:mostRows]
	}
	count, letter := len(slices.Concat(rows...)), 'a'
	for _, row := range rows {
		for j := range row {
			if count > 1 && count <= 26 {
				row[j].Title = fmt.Sprintf("(%c) %s", letter, row[j].Title)
				letter++
			}
		}
	}
	return figure.Figure{Name: name, Caption: caption, Rows: rows}
}

// ownPanels are those that a spec lays out. The analysis has refused any mix of test sets that the spec did not ask for.
func ownPanels(a *analysis.Analysis) (panels []figure.Panel) {
	for _, own := range a.Spec.Panels {
		cells := slices.DeleteFunc(a.Select(own.Cells), func(c *results.Cell) bool { return c.Fit == nil })
		for _, panel := range methodPanels(own.Title, cells) {
			thetas := analysis.Group{Cells: cells}.Thetas()
			source := analysis.Title(a.Spec)
			if len(thetas) == 1 {
				source = atTheta(a, source, thetas[0])
			}
			other := slices.IndexFunc(cells, func(c *results.Cell) bool { return results.Comparable(cells[0], c) != nil })
			for i := range panel.Series {
				if len(thetas) > 1 {
					panel.Series[i].Label += fmt.Sprintf(", θ = %d", cells[i].Theta)
				}
				panel.Series[i].Label += analysis.ConditionLabel(cells[i])
				if results.Comparable(cells[0], cells[i]) != nil {
					panel.Series[i].Label += " *"
				}
			}
			if other < 0 {
				panel.Notes = append(panel.Notes, source+", "+analysis.TestSetLabel(cells[0])+".")
			} else {
				panel.Stamp = "NOT COMPARABLE"
				panel.Notes = append(panel.Notes, fmt.Sprintf("* scored on another test set, with %s. %s.",
					results.TestSetDifference(cells[0].Data.TestSet, cells[other].Data.TestSet), source))
			}
			panels = append(panels, panel)
		}
	}
	return panels
}
