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
			panels = append(panels, sweepPanel(atTheta(a, main.Title, a.Spec.Report.Theta), axis, cells)...)
		}
	}
	return panels
}

// cellsAlong returns the finished cells at the report's θ that have the test set of
// the base cell, and its value on each of the conditions but the axis that is swept.
func cellsAlong(
	a *analysis.Analysis, swept experiments.Axis, conditions []experiments.Axis, base *results.Cell,
) (cells []*results.Cell) {
	for _, c := range a.Cells {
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
func sweepPanel(title string, axis experiments.Axis, cells []*results.Cell) []figure.Panel {
	share := func(c *results.Cell) float64 {
		x, _ := strconv.ParseFloat(axis.Value(c.Cell), 64) // an axis with a Title has numbers from 0 to 1
		return x
	}
	p := figure.Panel{Title: title, X: figure.Axis{Label: axis.Title, Max: 1.02}, Series: sweepSeries(cells, share)}
	low, high := 1.0, 0.0
	for _, s := range p.Series {
		for _, point := range s.Points {
			low = min(low, point.Y)
			high = max(high, point.Y)
		}
	}
	p.Y = figure.Around(metrics.AP.Label(), low, high)
	return limitCurves(p)
}

// sweepSeries has a curve for each method that has two points or more.
func sweepSeries(cells []*results.Cell, x func(*results.Cell) float64) (series []figure.Series) {
	slices.SortStableFunc(cells, func(a, b *results.Cell) int { return cmp.Compare(x(a), x(b)) })
	for _, c := range cells {
		label := analysis.Recipe(c)
		i := slices.IndexFunc(series, func(s figure.Series) bool { return s.Label == label })
		if i < 0 {
			i = len(series)
			series = append(series, figure.Series{Label: label, Method: c.Model.Style})
		}
		ap, _ := c.Fit.Metrics.Get(metrics.AP)
		series[i].Points = append(series[i].Points, figure.Point{X: x(c), Y: ap, Marked: true})
	}
	series = slices.DeleteFunc(series, func(s figure.Series) bool { return len(s.Points) < 2 })
	for i := range series {
		series[i].Marker = i + 1
	}
	return series
}
