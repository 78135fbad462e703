package reports

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"repro/internal/job"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// mostCurves is as many as a reader can tell apart in one panel.
const mostCurves = 16

func precisionRecall(title string) figure.Panel {
	return figure.Panel{Title: title, X: figure.Axis{Label: "Recall", Max: 1}, Y: figure.Axis{Label: "Precision", Max: 1.02}}
}

func curvePoints(curve []metrics.Point, estimate bool) (points []figure.Point) {
	for _, p := range curve {
		points = append(points, figure.Point{X: p.Recall, Y: p.Precision, Estimate: estimate})
	}
	return points
}

func limitCurves(p figure.Panel) []figure.Panel {
	if len(p.Series) == 0 {
		return nil
	}
	if len(p.Series) > mostCurves {
		p.Notes = append(p.Notes, fmt.Sprintf("%d more curves are left out; [[panels]] in the spec can choose.", len(p.Series)-mostCurves))
		p.Series = p.Series[:mostCurves]
	}
	return []figure.Panel{p}
}

// methodPanels gives the panel of Figure 4, with a series for each cell in turn, or none without cells.
func methodPanels(title string, cells []*results.Cell) []figure.Panel {
	const points = 250 // finer than print can show
	p, drawn := precisionRecall(title), make(map[string]int)
	for _, c := range cells {
		curve := metrics.Rank(c.Fit.Outputs, c.Data.TestSet.Gold).Curve(points)
		p.Series = append(p.Series, figure.Series{Label: marked(c), Method: c.Model.Style, Marker: drawn[c.Model.Name], Points: curvePoints(curve, false)})
		drawn[c.Model.Name]++
	}
	if winnersNotes(cells) != nil {
		p.Notes = []string{"† outputs only its winners, so its curve stops short."}
	}
	return limitCurves(p)
}

// rankPanels gives the panel of Figure 5: each path at its first step, at its cells' ranks, and at its end.
func rankPanels(title string, cells []*results.Cell) []figure.Panel {
	p, drawn := precisionRecall(title), make(map[*job.Result]bool)
	for _, c := range cells {
		if c.Path == nil || drawn[c.Path] {
			continue
		}
		drawn[c.Path] = true
		steps := c.Path.Steps
		shown := map[int]job.Step{1: steps[0], len(steps): steps[len(steps)-1]}
		for _, other := range cells {
			if other.Path == c.Path {
				step := other.Reached()
				step.Curve = metrics.Rank(other.Fit.Outputs, other.Data.TestSet.Gold).Curve(100)
				shown[step.Number] = step
			}
		}
		if between := steps[len(steps)/10]; len(shown) < 4 && shown[between.Number].Number == 0 {
			shown[between.Number] = between
		}
		for i, number := range slices.Sorted(maps.Keys(shown)) {
			step := shown[number]
			p.Series = append(p.Series, figure.Series{
				Label: analysis.Method(c) + ", " + analysis.RankLabel(step), Method: c.Model.Style, Marker: i + 1, Points: curvePoints(step.Curve, step.Estimate),
			})
			if step.Estimate {
				p.Notes = []string{"est.: an early step, whose rank and curve are estimates."}
			}
		}
	}
	return limitCurves(p)
}

// foldPanels gives a panel of Figure 3 for each cell at θ whose rank was estimated.
func foldPanels(a *analysis.Analysis, g analysis.Group, theta int) (panels []figure.Panel) {
	metric := a.Spec.CV.Criterion.Metric()
	for _, c := range g.At(theta) {
		if c.CV == nil {
			continue
		}
		p := figure.Panel{Title: analysis.Method(c) + " on " + atTheta(a, analysis.Title(a.Spec), theta), Chosen: float64(c.CV.Chosen)}
		ranks, values := []float64{p.Chosen}, []float64{}
		estimatesFrom := math.Inf(1)
		for k, fold := range c.CV.Folds {
			s := figure.Series{Label: fmt.Sprintf("Fold %d", k+1), Method: c.Model.Style, Marker: k + 1}
			for i, step := range fold.Steps {
				value, _ := step.Metrics.Get(metric)
				if values = append(values, value); step.Rank > 0 { // 0 has no place on a log axis
					s.Points = append(s.Points, figure.Point{X: float64(step.Rank), Y: value, Estimate: step.Estimate, Best: i == fold.Best})
					ranks = append(ranks, float64(step.Rank))
				}
				if step.Estimate {
					estimatesFrom = min(estimatesFrom, float64(step.Rank))
				}
			}
			p.Series = append(p.Series, s)
		}
		p.X = figure.Axis{Label: "Rank", Min: slices.Min(ranks) / 1.4, Max: slices.Max(ranks) * 1.2, Log: true}
		p.Y = figure.Around(analysis.MetricLabel(metric)+" on the hidden fold", slices.Min(values), slices.Max(values))
		p.Notes = []string{fmt.Sprintf("Filled: each fold's best. Rule: the chosen rank, %d.", c.CV.Chosen)}
		if !math.IsInf(estimatesFrom, 1) {
			p.EstimatesFrom, p.Notes[0] = estimatesFrom, p.Notes[0]+" Shaded: estimates."
		}
		panels = append(panels, limitCurves(p)...)
	}
	return panels
}
