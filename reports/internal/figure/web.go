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
	// Band is for a polygon, and empty if the curve has none.
	Band string
	// Markers, Best and Sample, the marker of the legend, are paths.
	Markers, Best, Sample string
}

// Sizes in the units of the view box.
const (
	unitsPerPoint    = 1.4
	markerSize       = 2.8
	bestMarkerSize   = 4
	sampleX, sampleY = 17, 6 // the middle of a legend's sample, which has a view box of its own
)

// Web lays the panel out in a view box of 360 × 280.
func (p Panel) Web() WebPanel {
	w := WebPanel{Panel: p, Left: 54, Top: 8, Right: 348, Bottom: 240}
	for _, t := range p.X.ticks() {
		w.XTicks = append(w.XTicks, WebTick{At: w.x(t.value), Label: t.label})
	}
	for _, t := range p.Y.ticks() {
		w.YTicks = append(w.YTicks, WebTick{At: w.y(t.value), Label: t.label})
	}
	if p.EstimatesFrom > 0 {
		w.ShadeX = w.x(p.EstimatesFrom)
		w.ShadeWidth = toTenths(w.Right - w.ShadeX)
	}
	if p.Chosen > 0 {
		w.RuleX = w.x(p.Chosen)
	}
	for _, s := range p.Series {
		w.Curves = append(w.Curves, w.curve(s))
	}
	return w
}

// toTenths rounds a coordinate, which keeps the page small.
func toTenths(v float64) float64 { return float64(int(10*v+0.5)) / 10 }

func (w *WebPanel) x(v float64) float64 { return toTenths(w.Left + (w.Right-w.Left)*w.X.share(v)) }

func (w *WebPanel) y(v float64) float64 { return toTenths(w.Bottom - (w.Bottom-w.Top)*w.Y.share(v)) }

func (w *WebPanel) curve(s Series) WebCurve {
	colour := s.style().colour
	curve := WebCurve{Label: s.Label, Colour: fmt.Sprintf("#%02x%02x%02x", colour.R, colour.G, colour.B)}
	for _, length := range s.style().dashes {
		curve.Dashes += fmt.Sprintf("%.1f ", unitsPerPoint*length)
	}
	var line, values strings.Builder
	for _, point := range s.Points {
		fmt.Fprintf(&line, "%g,%g ", w.x(point.X), w.y(point.Y))
		fmt.Fprintf(&values, "%.4g,%.4g ", point.X, point.Y)
	}
	curve.Line, curve.Values = line.String(), values.String()
	for _, corner := range s.outline() {
		curve.Band += fmt.Sprintf("%g,%g ", w.x(corner.X), w.y(corner.Y))
	}
	for _, point := range s.marked(w.X) {
		if point.Best {
			curve.Best += s.markerPath(w.x(point.X), w.y(point.Y), bestMarkerSize)
		} else {
			curve.Markers += s.markerPath(w.x(point.X), w.y(point.Y), markerSize)
		}
	}
	if s.Marker > 0 {
		curve.Sample = s.markerPath(sampleX, sampleY, markerSize)
	}
	return curve
}

func (s Series) markerPath(x, y, size float64) string {
	path := "M"
	for _, corner := range s.shape() {
		path += fmt.Sprintf("%.1f,%.1f ", x+size*corner[0], y-size*corner[1])
	}
	return path + "Z"
}
