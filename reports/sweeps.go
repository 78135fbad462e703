package reports

import (
	"cmp"
	"slices"

	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// sweepPanels gives the panels of Figure 7: AP against each condition that the study varies, while the other is as in its first cell.
func sweepPanels(a *analysis.Analysis) (panels []figure.Panel) {
	for _, first := range a.Main() {
		base := first.Cells[0].Condition
		for _, sweep := range []struct {
			axis    string
			of      func(*results.Cell) float64
			applies func(*results.Cell) bool
		}{
			{"Share of the training bags", analysis.TrainShare, func(c *results.Cell) bool { return c.Condition.LabelsRemoved == base.LabelsRemoved }},
			{"Share of the labels removed", func(c *results.Cell) float64 { return c.Condition.LabelsRemoved }, func(c *results.Cell) bool { return c.Condition.TrainShare == base.TrainShare }},
		} {
			cells := slices.DeleteFunc(slices.Clone(a.Cells), func(c *results.Cell) bool {
				return c.Fit == nil || c.Fit.TestSet != first.Cells[0].Fit.TestSet || c.Theta != a.Spec.Report.Theta || !sweep.applies(c)
			})
			p := figure.Panel{Title: atTheta(a, first.Title, a.Spec.Report.Theta), X: figure.Axis{Label: sweep.axis, Max: 1.02}, Series: sweepSeries(cells, sweep.of)}
			low, high := 1.0, 0.0
			for _, s := range p.Series {
				for _, point := range s.Points {
					low, high = min(low, point.Y), max(high, point.Y)
				}
			}
			p.Y = figure.Around("AP", low, high)
			panels = append(panels, limitCurves(p)...)
		}
	}
	return panels
}

// sweepSeries has a curve for each method that has two points or more.
func sweepSeries(cells []*results.Cell, x func(*results.Cell) float64) (series []figure.Series) {
	slices.SortStableFunc(cells, func(a, b *results.Cell) int { return cmp.Compare(x(a), x(b)) })
	for _, c := range cells {
		label := analysis.Recipe(c)
		i := slices.IndexFunc(series, func(s figure.Series) bool { return s.Label == label })
		if i < 0 {
			i, series = len(series), append(series, figure.Series{Label: label, Method: c.Model.Style})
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
