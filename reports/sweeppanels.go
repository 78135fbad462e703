package reports

import (
	"cmp"
	"slices"
	"strconv"

	"repro/experiments"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// sweepPanels gives the panels of Figure 7: AP against each axis that makes the training split poorer.
func sweepPanels(a *analysis.Analysis) (panels []figure.Panel) {
	conditions := slices.DeleteFunc(experiments.Axes(), func(axis experiments.Axis) bool { return axis.Title == "" })
	for _, main := range a.Main() {
		for _, axis := range conditions {
			cells := cellsAlong(a, axis, conditions, main.Cells[0])
			title := atTheta(a, sweepTitle(main, axis), a.Spec.Report.Theta)
			panels = append(panels, sweepPanel(a, title, axis, cells)...)
		}
	}
	return panels
}

// sweepTitle is the group's title without its value on the axis that is swept, which holds for one point only.
func sweepTitle(g analysis.Group, swept experiments.Axis) string {
	title := g.Source
	for _, axis := range experiments.Axes() {
		if words := axis.Label(g.Cells[0].Cell); words != "" && axis.Key != swept.Key {
			title += ", " + words
		}
	}
	return title
}

// cellsAlong returns the finished rows at the report's θ that have the test set of
// the base cell, and its value on each of the conditions but the axis that is swept.
func cellsAlong(
	a *analysis.Analysis, swept experiments.Axis, conditions []experiments.Axis, base *results.Cell,
) (cells []*results.Cell) {
	for _, c := range a.Rows {
		if c.Fit == nil || c.Fit.TestSet != base.Fit.TestSet || c.Theta != a.Spec.Report.Theta {
			continue
		}
		differs := func(axis experiments.Axis) bool {
			return axis.Key != swept.Key && axis.Value(c.Cell) != axis.Value(base.Cell)
		}
		if !slices.ContainsFunc(conditions, differs) {
			cells = append(cells, c)
		}
	}
	return cells
}

// sweepPanel returns none if the cells make no curve.
func sweepPanel(a *analysis.Analysis, title string, axis experiments.Axis, cells []*results.Cell) []figure.Panel {
	share := func(c *results.Cell) float64 {
		x, _ := strconv.ParseFloat(axis.Value(c.Cell), 64) // an axis with a Title has numbers from 0 to 1
		return x
	}
	p := figure.Panel{Title: title, X: figure.Axis{Label: axis.Title, Max: 1.02}, Series: sweepSeries(a, cells, share)}
	if p.HasBands() {
		p.Notes = bandNotes(a, cells)
	}
	low, high := 1.0, 0.0
	for _, s := range p.Series {
		for _, point := range s.Points {
			low = min(low, point.Low)
			high = max(high, point.High)
		}
	}
	p.Y = figure.Around(metrics.AP.Label(), low, high)
	return limitCurves(p)
}

// sweepSeries has a curve for each method that has two points or more.
func sweepSeries(a *analysis.Analysis, cells []*results.Cell, x func(*results.Cell) float64) (series []figure.Series) {
	slices.SortStableFunc(cells, func(c, d *results.Cell) int { return cmp.Compare(x(c), x(d)) })
	var curves [][]*results.Cell
	for _, c := range cells {
		sameRecipe := func(curve []*results.Cell) bool { return analysis.Recipe(curve[0]) == analysis.Recipe(c) }
		i := slices.IndexFunc(curves, sameRecipe)
		if i < 0 {
			i = len(curves)
			curves = append(curves, nil)
		}
		curves[i] = append(curves[i], c)
	}
	for _, curve := range curves {
		if len(curve) < 2 {
			continue
		}
		s := figure.Series{Label: analysis.CurveLabel(curve), Method: curve[0].Model.Style, Marker: len(series) + 1}
		for _, c := range curve {
			aps := ofRuns(a, c, func(run *results.Cell) float64 {
				ap, _ := run.Metrics().Get(metrics.AP)
				return ap
			})
			point := meanPoint(x(c), aps)
			point.Marked = true
			s.Points = append(s.Points, point)
			s.Band = s.Band || len(aps) > 1
		}
		series = append(series, s)
	}
	return series
}
