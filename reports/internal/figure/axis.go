package figure

import (
	"math"
	"strconv"
)

// Axis runs from Min to Max.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
}

// Around returns a linear axis that holds the values from low to high with some room.
func Around(label string, low, high float64) Axis {
	const (
		roomShare = 0.06
		leastRoom = 1e-4 // so that the axis has a length even if low equals high
	)
	room := max(roomShare*(high-low), leastRoom)
	return Axis{Label: label, Min: low - room, Max: high + room}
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
					ticks = append(ticks, tick{value: v, label: strconv.Itoa(int(v))})
				}
			}
		}
		return ticks
	}
	const slack = 1e-9 // so that rounding neither loses a tick at an end of the axis nor adds a decimal
	step := roundStep(a.Max - a.Min)
	decimals := max(0, int(-math.Floor(math.Log10(step)+slack)))
	for k := math.Ceil(a.Min/step - slack); k*step <= a.Max+slack*step; k++ {
		ticks = append(ticks, tick{
			value: min(max(k*step, a.Min), a.Max),
			label: strconv.FormatFloat(k*step+0, 'f', decimals, 64), // adding 0 turns −0 into 0
		})
	}
	return ticks
}

// roundStep returns the smallest of 1, 2 and 5 times a power of ten that divides a span into few enough steps.
func roundStep(span float64) float64 {
	const mostSteps = 7.5
	decade := math.Pow(10, math.Floor(math.Log10(span/mostSteps)))
	for _, factor := range []float64{1, 2, 5} {
		if span/(factor*decade) <= mostSteps {
			return factor * decade
		}
	}
	return 10 * decade
}
