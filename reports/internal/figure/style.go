package figure

import (
	"image/color"
	"math"
	"slices"
)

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
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xFF}
}

func (s Series) style() style { return styles[s.Method%len(styles)] }

// shapes are the markers, as polygons around the origin with y upwards. Their radii make them look equally large.
var shapes = [][][2]float64{
	polygon(16, 0, 1),     // circle
	polygon(4, 45, 1.2),   // square
	polygon(3, 90, 1.35),  // triangle, pointing up
	polygon(4, 0, 1.3),    // diamond
	polygon(3, 270, 1.35), // triangle, pointing down
	polygon(3, 180, 1.35), // triangle, pointing left
	polygon(3, 0, 1.35),   // triangle, pointing right
	polygon(5, 90, 1.15),  // pentagon
}

// polygon returns the corners of a regular polygon. The angle of the first is in degrees.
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
	const spacing = 0.17 // between markers, as a share of the axis
	// The first marker lies at a fraction of the spacing that depends on the curve's marker and method.
	const offset, perMarker, perMethod = 0.3, 0.38, 0.21
	_, next := math.Modf(offset + perMarker*float64(s.Marker) + perMethod*float64(s.Method))
	next *= spacing
	last := len(s.Points) - 1
	for i, p := range s.Points {
		if s.Points[0].X > s.Points[last].X { // markers are placed from left to right
			p = s.Points[last-i]
		}
		due := s.Marker > 0 && x.share(p.X) >= next
		nearBest := slices.ContainsFunc(s.Points, func(q Point) bool {
			return q.Best && math.Abs(x.share(q.X)-x.share(p.X)) < spacing/3
		})
		if due && !nearBest || p.Best || p.Marked || len(s.Points) == 1 {
			points = append(points, p)
		}
		for due && next <= x.share(p.X) {
			next += spacing
		}
	}
	return points
}
