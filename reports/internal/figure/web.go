package figure

import (
	"fmt"
	"strings"
)

// WebPanel is a panel in the coordinates of an SVG view box, for a template to draw.
type WebPanel struct {
	Panel
	// The axes enclose this box.
	Left, Top, Right, Bottom float64
	XTicks, YTicks           []WebTick
	// ShadeX and RuleX are 0 where the panel has no such thing.
	ShadeX, ShadeWidth, RuleX float64
	Curves                    []WebCurve
}

// WebTick is a label and its place along its axis.
type WebTick struct {
	At    float64
	Label string
}

// WebCurve has the attributes of a series.
type WebCurve struct {
	Label, Colour, Dashes string
	// Line is for a polyline, and Values has the same points in the axes' units.
	Line, Values string
	// Markers, Best and Sample, the marker of the legend, are paths.
	Markers, Best, Sample string
}

// Web lays the panel out in a view box of 360 × 280.
func (p Panel) Web() WebPanel {
	const scale = 1.4 // from points
	w := WebPanel{Panel: p, Left: 54, Top: 8, Right: 348, Bottom: 240}
	round := func(v float64) float64 { return float64(int(10*v+0.5)) / 10 }
	x := func(v float64) float64 { return round(w.Left + (w.Right-w.Left)*p.X.share(v)) }
	y := func(v float64) float64 { return round(w.Bottom - (w.Bottom-w.Top)*p.Y.share(v)) }
	for _, t := range p.X.ticks() {
		w.XTicks = append(w.XTicks, WebTick{x(t.value), t.label})
	}
	for _, t := range p.Y.ticks() {
		w.YTicks = append(w.YTicks, WebTick{y(t.value), t.label})
	}
	if p.EstimatesFrom > 0 {
		w.ShadeX, w.ShadeWidth = x(p.EstimatesFrom), round(w.Right-x(p.EstimatesFrom))
	}
	if p.Chosen > 0 {
		w.RuleX = x(p.Chosen)
	}
	for _, s := range p.Series {
		colour := s.style().colour
		curve := WebCurve{Label: s.Label, Colour: fmt.Sprintf("#%02x%02x%02x", colour.R, colour.G, colour.B)}
		for _, length := range s.style().dashes {
			curve.Dashes += fmt.Sprintf("%.1f ", scale*length)
		}
		var line, values strings.Builder
		for _, point := range s.Points {
			fmt.Fprintf(&line, "%g,%g ", x(point.X), y(point.Y))
			fmt.Fprintf(&values, "%.4g,%.4g ", point.X, point.Y)
		}
		curve.Line, curve.Values = line.String(), values.String()
		for _, point := range s.marked(p.X) {
			if point.Best {
				curve.Best += s.markerPath(x(point.X), y(point.Y), 4)
			} else {
				curve.Markers += s.markerPath(x(point.X), y(point.Y), 2.8)
			}
		}
		if s.Marker > 0 {
			curve.Sample = s.markerPath(17, 6, 2.8)
		}
		w.Curves = append(w.Curves, curve)
	}
	return w
}

func (s Series) markerPath(x, y, size float64) string {
	path := "M"
	for _, corner := range s.shape() {
		path += fmt.Sprintf("%.1f,%.1f ", x+size*corner[0], y-size*corner[1])
	}
	return path + "Z"
}
