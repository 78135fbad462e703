// Package figure draws grids of line charts: for print with gonum/plot, and for a page as SVG.
package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"repro/internal/text/table"
)

// Figure is rows of panels.
type Figure struct {
	Name, Caption string
	Rows          [][]Panel
}

// Panel is one chart, with its legend below it.
type Panel struct {
	Title string
	// Stamp is a warning that is printed across the chart.
	Stamp  string
	X, Y   Axis
	Series []Series
	// Notes are lines under the legend.
	Notes []string
	// The chart is shaded from EstimatesFrom on, and has a rule at Chosen, unless those are 0.
	EstimatesFrom, Chosen float64
}

// Axis runs from Min to Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
}

// Series is one curve. Its method gives the colour and dashes, and markers tell that method's curves apart.
type Series struct {
	Label string
	// Method and Marker are positions in the lists of styles. Marker 0 is none.
	Method, Marker int
	Points         []Point
}

// Point lies on a curve. Best ones get a large filled marker, and Marked ones always get theirs.
type Point struct {
	X, Y                   float64
	Estimate, Best, Marked bool
}

type style struct {
	colour color.RGBA
	// dashes are lengths on and off, in points.
	dashes []float64
}

// The first seven colours are Okabe and Ito's, and the others from Paul Tol's
// muted set; both are made for colour blindness. In grey, the dashes do their work.
var styles = []style{
	{rgb(0xD55E00), nil},
	{rgb(0x0072B2), []float64{6, 2}},
	{rgb(0x009E73), []float64{1.2, 1.4}},
	{rgb(0x000000), []float64{6, 1.5, 1.2, 1.5}},
	{rgb(0xE69F00), []float64{3, 1.5}},
	{rgb(0xCC79A7), []float64{5, 1.3, 1.2, 1.3, 1.2, 1.3}},
	{rgb(0x56B4E9), []float64{9, 1.5, 3, 1.5}},
	{rgb(0x117733), []float64{1.2, 2.6}},
	{rgb(0x999933), []float64{3, 3}},
	{rgb(0x882255), []float64{3, 1.2, 1.2, 1.2}},
	{rgb(0x44AA99), []float64{12, 2}},
	{rgb(0x332288), []float64{8, 1.2, 1.2, 1.2, 1.2, 1.2, 1.2, 1.2}},
	{rgb(0xAA4499), []float64{4.5, 3}},
	{rgb(0x777777), []float64{2, 1}},
	{rgb(0xCC6677), []float64{7, 4}},
	{rgb(0x661100), []float64{1.2, 1.2, 1.2, 4}},
}

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xFF}
}

func (s Series) style() style { return styles[s.Method%len(styles)] }

// shapes are the markers, as polygons around the origin with y upwards.
var shapes = [][][2]float64{
	polygon(16, 0, 1), polygon(4, 45, 1.2), polygon(3, 90, 1.35), polygon(4, 0, 1.3),
	polygon(3, 270, 1.35), polygon(3, 180, 1.35), polygon(3, 0, 1.35), polygon(5, 90, 1.15),
}

func polygon(corners int, firstAngle, radius float64) (shape [][2]float64) {
	for k := range corners {
		sin, cos := math.Sincos((firstAngle/360 + float64(k)/float64(corners)) * 2 * math.Pi)
		shape = append(shape, [2]float64{radius * cos, radius * sin})
	}
	return shape
}

func (s Series) shape() [][2]float64 { return shapes[(max(s.Marker, 1)-1)%len(shapes)] }

// marked returns the points that carry a marker: the best ones, and a few
// along the x axis, staggered so that those of different curves do not meet.
func (s Series) marked(x Axis) (points []Point) {
	const spacing = 0.17
	_, next := math.Modf(0.3 + 0.38*float64(s.Marker) + 0.21*float64(s.Method))
	next *= spacing
	for i := range s.Points {
		p := s.Points[i]
		if s.Points[0].X > s.Points[len(s.Points)-1].X {
			p = s.Points[len(s.Points)-1-i]
		}
		due := s.Marker > 0 && x.share(p.X) >= next
		crowded := slices.ContainsFunc(s.Points, func(q Point) bool { return q.Best && math.Abs(x.share(q.X)-x.share(p.X)) < spacing/3 })
		if due && !crowded || p.Best || p.Marked || len(s.Points) == 1 {
			points = append(points, p)
		}
		for due && next <= x.share(p.X) {
			next += spacing
		}
	}
	return points
}

// share places a value on the axis, from 0 to 1.
func (a Axis) share(v float64) float64 {
	if a.Log {
		return math.Log(v/a.Min) / math.Log(a.Max/a.Min)
	}
	return (v - a.Min) / (a.Max - a.Min)
}

type tick struct {
	value float64
	label string
}

// ticks are round values: 1, 3, 10, … on a log axis, and else five or so equal steps.
func (a Axis) ticks() (ticks []tick) {
	if a.Log {
		for decade := 1.0; decade <= a.Max; decade *= 10 {
			for _, v := range []float64{decade, 3 * decade} {
				if v >= a.Min && v <= a.Max {
					ticks = append(ticks, tick{v, strconv.Itoa(int(v))})
				}
			}
		}
		return ticks
	}
	step := roundStep(a.Max - a.Min)
	decimals := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	for k := math.Ceil(a.Min/step - 1e-9); k*step <= a.Max+1e-9*step; k++ {
		ticks = append(ticks, tick{min(max(k*step, a.Min), a.Max), strconv.FormatFloat(k*step+0, 'f', decimals, 64)})
	}
	return ticks
}

func roundStep(span float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(span/7.5)))
	for _, factor := range []float64{1, 2, 5} {
		if span/(factor*decade) <= 7.5 {
			return factor * decade
		}
	}
	return 10 * decade
}

// Around returns a linear axis that holds the values from low to high with some room.
func Around(label string, low, high float64) Axis {
	room := max(0.06*(high-low), 1e-4)
	return Axis{Label: label, Min: low - room, Max: high + room}
}

// Points lists what the figure plots.
func (f Figure) Points() table.Table {
	t := table.Table{Header: []string{"panel", "series", "x_axis", "y_axis", "x", "y", "estimate"}}
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	for _, row := range f.Rows {
		for _, panel := range row {
			title := panel.Title
			if panel.Stamp != "" {
				title += " [" + panel.Stamp + "]"
			}
			for _, s := range panel.Series {
				for _, p := range s.Points {
					t.Add(title, s.Label, panel.X.Label, panel.Y.Label, number(p.X), number(p.Y), map[bool]string{false: "0", true: "1"}[p.Estimate])
				}
			}
		}
	}
	return t
}
