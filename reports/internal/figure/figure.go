// Package figure draws grids of line charts: for print with gonum/plot, and for a page as SVG.
package figure

import (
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

// Points lists what the figure plots.
func (f Figure) Points() table.Table {
	t := table.Table{Header: []string{"panel", "series", "x_axis", "y_axis", "x", "y", "estimate"}}
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	for _, panel := range slices.Concat(f.Rows...) {
		title := panel.Title
		if panel.Stamp != "" {
			title += " [" + panel.Stamp + "]"
		}
		for _, s := range panel.Series {
			for _, p := range s.Points {
				estimate := "0"
				if p.Estimate {
					estimate = "1"
				}
				t.Add(title, s.Label, panel.X.Label, panel.Y.Label, number(p.X), number(p.Y), estimate)
			}
		}
	}
	return t
}
