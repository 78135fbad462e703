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

// figures arranges Figures 3 to 6 as the paper does, adds Figures 7 and 8, and leaves out those without a panel.
func (r *Report) figures() []exhibit[figure.Figure] {
	var folds, methods, ranks, sweeps, parameters []figure.Panel
	var sparsity [][]figure.Panel
	var estimated []*results.Cell
	for _, a := range r.studies {
		theta := a.Spec.Report.Theta
		for i, g := range a.Main() {
			title := atTheta(a, g.Title, theta)
			if i == 0 { // folds do not depend on the test set
				folds = append(folds, foldPanels(a, g, theta)...)
				estimated = append(estimated, withEstimate(g.At(theta))...)
			}
			if len(a.Spec.Panels) == 0 {
				methods = append(methods, methodPanels(a, title, ranking(g.At(theta)))...)
			}
			ranks = append(ranks, rankPanels(title, g.At(theta))...)
			sparsity = append(sparsity, sparsityRows(a, g)...)
		}
		methods = append(methods, specPanels(a)...)
		sweeps = append(sweeps, sweepPanels(a)...)
		parameters = append(parameters, parameterPanels(a)...)
	}
	trials := byChooser(estimated, "for each fold", "on the dev split", " or ")
	all := []exhibit[figure.Figure]{
		{number: 3, place: inDiagnostics, content: arrange("figure3", "How the rank was chosen",
			"The criterion against the rank, "+trials+".", rowsOf(folds))},
		{number: 4, place: r.placeOfMethods(), content: arrange("figure4", "The methods compared",
			"Precision against recall on the test set.", rowsOf(methods))},
		{number: 5, place: inDiagnostics, content: arrange("figure5", "What the rank changes",
			"Precision against recall at several ranks of the path, on the test set.", rowsOf(ranks))},
		{number: 6, place: inDiagnostics, content: arrange("figure6", "The other values of θ",
			"The same charts for each other θ.", sparsity)},
		{place: inResults, content: arrange("figure7", "Less supervision",
			"AP on the test set with fewer training bags, and with fewer labels.", slices.Collect(slices.Chunk(sweeps, 2)))},
		{place: inResults, content: arrange("figure8", "What the parameters change",
			"The results on the test set against each number that the grid varies.", rowsOf(parameters))},
	}
	return slices.DeleteFunc(all, func(e exhibit[figure.Figure]) bool { return len(e.content.Rows) == 0 })
}

// placeOfMethods is that of Figure 4, whose usual curves are at the top of the page too.
func (r *Report) placeOfMethods() place {
	hasOwnPanels := func(a *analysis.Analysis) bool { return len(a.Spec.Panels) > 0 }
	switch {
	case r.followsPaper():
		return inDiagnostics
	case slices.ContainsFunc(r.studies, hasOwnPanels):
		return inResults
	}
	return offPage
}

// sparsityRows gives a group's rows of Figure 6. Each θ but the report's own starts a new row.
func sparsityRows(a *analysis.Analysis, g analysis.Group) (rows [][]figure.Panel) {
	const panelsInRow = 4
	for _, theta := range g.Thetas() {
		if theta == a.Spec.Report.Theta {
			continue
		}
		title, cells := atTheta(a, g.Title, theta), g.At(theta)
		panels := slices.Concat(foldPanels(a, g, theta), methodPanels(a, title, cells), rankPanels(title, cells))
		rows = slices.AppendSeq(rows, slices.Chunk(panels, panelsInRow))
	}
	return rows
}

// rowsOf sets two panels in a row, or three if that is all there are.
func rowsOf(panels []figure.Panel) [][]figure.Panel {
	if len(panels) == 3 {
		return [][]figure.Panel{panels}
	}
	return slices.Collect(slices.Chunk(panels, 2))
}

// arrange makes a figure of at most mostRows rows. It letters the panels if there are several, and enough letters.
func arrange(name, title, caption string, rows [][]figure.Panel) figure.Figure {
	if len(rows) > mostRows {
		last := &rows[mostRows-1][0]
		last.Notes = append(last.Notes, fmt.Sprintf("%d more rows of panels are left out.", len(rows)-mostRows))
		rows = rows[:mostRows]
	}
	const letters = 26
	if count := len(slices.Concat(rows...)); count > 1 && count <= letters {
		letter := 'a'
		for _, row := range rows {
			for j := range row {
				row[j].Title = fmt.Sprintf("(%c) %s", letter, row[j].Title)
				letter++
			}
		}
	}
	return figure.Figure{Name: name, Title: title, Caption: caption, Rows: rows}
}

// specPanels are those that a spec lays out. The analysis has refused any mix
// of test sets that the spec did not ask for.
func specPanels(a *analysis.Analysis) (panels []figure.Panel) {
	for _, asked := range a.Spec.Panels {
		cells := analysis.Finished(a.RowsOf(asked.Cells))
		for _, panel := range methodPanels(a, asked.Title, cells) {
			panels = append(panels, withSources(a, panel, cells))
		}
	}
	return panels
}

// withSources says which θ, condition and test set each curve of a spec's own
// panel has, because the spec may mix them. Series i must be that of cell i.
func withSources(a *analysis.Analysis, panel figure.Panel, cells []*results.Cell) figure.Panel {
	thetas := analysis.Group{Cells: cells}.Thetas()
	onOtherTestSet := func(c *results.Cell) bool { return results.Comparable(cells[0], c) != nil }
	for i := range panel.Series {
		series, c := &panel.Series[i], cells[i]
		if len(thetas) > 1 {
			series.Label += fmt.Sprintf(", θ = %d", c.Theta)
		}
		series.Label += analysis.ConditionLabel(c)
		if onOtherTestSet(c) {
			series.Label += " *"
		}
	}

	source := analysis.Title(a.Spec)
	if len(thetas) == 1 {
		source = atTheta(a, source, thetas[0])
	}
	other := slices.IndexFunc(cells, onOtherTestSet)
	if other < 0 {
		panel.Notes = append(panel.Notes, source+", "+analysis.TestSetLabel(cells[0])+".")
		return panel
	}
	difference := results.TestSetDifference(cells[0].Data.TestSet, cells[other].Data.TestSet)
	panel.Stamp = "NOT COMPARABLE"
	panel.Notes = append(panel.Notes, fmt.Sprintf("* scored on another test set, with %s. %s.", difference, source))
	return panel
}
