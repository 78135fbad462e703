package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"repro/experiments"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// knobsOf lists the settings by which a row may differ from others of its model.
func knobsOf(c *results.Cell) (knobs []experiments.Setting) {
	for _, setting := range c.Varied {
		if slices.Contains(c.Open(), setting.Name) {
			setting.Value = "cv"
		}
		knobs = append(knobs, setting)
	}
	switch rank := (experiments.Setting{Name: rankKnob, Value: strconv.Itoa(c.Rank.Target)}); {
	case !c.Model.Ranked:
	case c.Rank.Estimated:
		knobs = append(knobs, experiments.Setting{Name: rank.Name, Value: "cv"})
	case c.Rank.Paper:
		knobs = append(knobs, experiments.Setting{Name: rank.Name, Value: "paper"})
	default:
		knobs = append(knobs, rank)
	}
	return append(knobs, experiments.Setting{Name: thetaKnob, Value: strconv.Itoa(c.Theta)})
}

const thetaKnob, rankKnob = "θ", "rank"

// parameterPanels gives the panels of Figure 8: the first metric against each number that the grid varies.
func parameterPanels(a *analysis.Analysis) (panels []figure.Panel) {
	for _, g := range leading(a.Groups) {
		var names []string
		for _, c := range g.Cells {
			for _, knob := range knobsOf(c) {
				if !slices.Contains(names, knob.Name) {
					names = append(names, knob.Name)
				}
			}
		}
		for _, name := range names {
			panels = append(panels, parameterPanel(a, g, name)...)
		}
	}
	return panels
}

// parameterPanel has a curve for each set of rows that differ only in one knob. It returns none if there is no curve.
func parameterPanel(a *analysis.Analysis, g analysis.Group, knob string) []figure.Panel {
	metric := headline(a)[0]
	p := figure.Panel{Title: g.Title}
	rows := g.Cells
	if knob != thetaKnob {
		p.Title, rows = atReportTheta(a, g)
	}
	var series []figure.Series
	for _, c := range rows {
		x, label, hasKnob := alongKnob(c, knob)
		if _, hasMetric := a.Shown(c, metric); !hasKnob || !hasMetric {
			continue
		}
		i := slices.IndexFunc(series, func(s figure.Series) bool { return s.Label == label })
		if i < 0 {
			i = len(series)
			series = append(series, figure.Series{Label: label, Method: c.Model.Style})
		}
		if knob == rankKnob && c.MissedTarget() {
			x = float64(c.Reached().Rank)
		}
		values := ofRuns(a, c, func(run *results.Cell) float64 {
			value, _ := run.Metrics().Get(metric)
			return value
		})
		point := meanPoint(x, values)
		point.Marked = true
		series[i].Points = append(series[i].Points, point)
		series[i].Band = series[i].Band || len(values) > 1
	}
	var xs, ys []float64
	for _, s := range series {
		if len(s.Points) < 2 {
			continue
		}
		slices.SortStableFunc(s.Points, func(p, q figure.Point) int { return cmp.Compare(p.X, q.X) })
		for _, point := range s.Points {
			xs = append(xs, point.X)
			ys = append(ys, point.Low, point.High)
		}
		s.Marker = len(p.Series) + 1
		p.Series = append(p.Series, s)
	}
	if xs == nil {
		return nil
	}
	p.X = figure.Spanning(knob, slices.Min(xs), slices.Max(xs))
	p.Y = figure.Around(metric.Label()+" on the test set", slices.Min(ys), slices.Max(ys))
	p.Notes = slices.Concat(tuningNotes(rows), winnersNotes(rows), limitedNotes(rows...))
	if slices.ContainsFunc(rows, (*results.Cell).MissedTarget) {
		p.Notes = append(p.Notes, "Some paths missed their target rank. Their points are those of the rank reached.")
	}
	if p.HasBands() {
		p.Notes = append(p.Notes, bandNotes(a, rows)...)
	}
	if extra := len(p.Series) - mostCurves; extra > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d more curves are left out. tables/results.csv has every value.", extra))
		p.Series = p.Series[:mostCurves]
	}
	return []figure.Panel{inDistinctStyles(p)}
}

// alongKnob returns a row's value of a knob, if that is a number, and a label from all its other settings.
func alongKnob(c *results.Cell, name string) (x float64, label string, ok bool) {
	label = cmp.Or(c.Label, c.Model.Label)
	for _, knob := range knobsOf(c) {
		switch knob.Name {
		case name:
			var err error
			x, err = strconv.ParseFloat(knob.Value, 64)
			ok = err == nil && math.Abs(x) < 1e100
		case thetaKnob: // the panel's title has it
		default:
			label += " " + knob.Name + "=" + knob.Value
		}
	}
	if c.Model.WinnersOnly {
		label += " †"
	}
	return x, label, ok
}

// tuningNotes warns against a choice on the test set, if some rows of one model differ in a setting that is given.
func tuningNotes(rows []*results.Cell) []string {
	given := make(map[[2]string]string)
	for _, c := range rows {
		for _, knob := range knobsOf(c) {
			if knob.Name == thetaKnob || knob.Value == "cv" || knob.Value == "paper" {
				continue
			}
			key := [2]string{c.Model.Name, knob.Name}
			if other, isKnown := given[key]; isKnown && other != knob.Value {
				return []string{`Do not choose a setting by these results, which are of the test set. ` +
					`{ cv = […] } or rank = "cv" in the spec chooses it fairly.`}
			}
			given[key] = knob.Value
		}
	}
	return nil
}
