package analysis

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/results"
)

// overTheta sorts cells into series that differ only in θ. The paper's ranks count as one choice of rank,
// though each θ has its own. A cell whose rank is both the paper's and a fixed one of the grid is in both series.
func overTheta(cells []*results.Cell) (all [][]*results.Cell) {
	placed := make(map[*results.Cell]bool)
	for _, c := range cells {
		if placed[c] {
			continue
		}
		alike := keep(cells, func(other *results.Cell) bool {
			return sameSettings(c, other) && c.Condition == other.Condition
		})
		series := keep(alike, func(other *results.Cell) bool { return sameTarget(c, other) })
		papers := keep(alike, func(other *results.Cell) bool { return other.Rank.Paper })
		if c.Rank.Paper && len(papers) > 1 {
			series = papers
		}
		for _, member := range series {
			placed[member] = true
		}
		all = append(all, series)
	}
	return all
}

// withoutOneOffs drops each variant that was tried at one θ, if its model also has a series over several.
func withoutOneOffs(all [][]*results.Cell) [][]*results.Cell {
	hasSeries := make(map[string]bool)
	for _, series := range all {
		if len(series) > 1 {
			hasSeries[series[0].Model.Name] = true
		}
	}
	return slices.DeleteFunc(all, func(series []*results.Cell) bool {
		return len(series) == 1 && hasSeries[series[0].Model.Name]
	})
}

// sameSettings reports whether two cells differ in no more than their θ, their condition and their rank.
func sameSettings(x, y *results.Cell) bool {
	return x.Model.Name == y.Model.Name && Method(x) == Method(y) && x.TestNegatives == y.TestNegatives
}

func sameTarget(x, y *results.Cell) bool {
	return x.Rank.Estimated == y.Rank.Estimated && x.Rank.Target == y.Rank.Target
}

// keep returns a new list of the cells that pass.
func keep(cells []*results.Cell, passes func(*results.Cell) bool) []*results.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c *results.Cell) bool { return !passes(c) })
}

// stable judges one series. It holds if the interval of every difference between two of its values lies within
// the tolerance. It fails if the intervals of two values lie further apart than that.
func (a *Analysis) stable(claim experiments.Claim, q experiments.Quantity, series []*results.Cell) Evidence {
	name := seriesName(series) + ConditionLabel(series[0])
	if len(series) < 2 {
		return untested(name, "it has fewer than two values of θ")
	}
	if why := meaningless(q, series...); why != "" {
		return untested(name, why)
	}
	var values, lows, highs []float64
	var sum float64
	for _, c := range series {
		e, text, measured := a.measure(c, q)
		if !measured {
			return untested(name, fmt.Sprintf("%s is absent at θ = %d", QuantityLabel(q), c.Theta))
		}
		if e.Doubt != "" {
			return untested(name, fmt.Sprintf("%s %s at θ = %d", QuantityLabel(q), text, c.Theta))
		}
		values = append(values, e.Value)
		lows = append(lows, e.Low)
		highs = append(highs, e.High)
		sum += e.Value
	}

	room := allowance(claim, sum/float64(len(values)))
	lowest, highest := slices.Min(values), slices.Max(values)
	widest := a.widestGap(q, series)
	finding := fmt.Sprintf("%s from %.4g to %.4g over %d values of θ: %.3g apart, and up to %.3g by the intervals, "+
		"where %.3g is allowed", QuantityLabel(q), lowest, highest, len(values), highest-lowest, widest, room)
	e := Evidence{Subject: name, Finding: finding, Outcome: Undecided}
	switch {
	case widest <= room:
		e.Outcome = Holds
	case slices.Max(lows)-slices.Min(highs) > room:
		e.Outcome = Fails
	}
	return e
}

// widestGap is the furthest from 0 that the interval of a difference between two cells of a series reaches.
func (a *Analysis) widestGap(q experiments.Quantity, series []*results.Cell) (widest float64) {
	for i, x := range series {
		for _, y := range series[i+1:] {
			low, high := a.gapBetween(x, y, q)
			widest = max(widest, -low, high)
		}
	}
	return widest
}

// gapBetween is the interval of x's quantity less y's. Ranks have no paired draws, so theirs spans both intervals.
func (a *Analysis) gapBetween(x, y *results.Cell, q experiments.Quantity) (low, high float64) {
	if _, isMetric := q.Metric(); isMetric {
		d := a.subtract(x, y, q)
		return d.Low, d.High
	}
	ofX, _, _ := a.measure(x, q)
	ofY, _, _ := a.measure(y, q)
	return ofX.Low - ofY.High, ofX.High - ofY.Low
}

// seriesName names the method and the choice of rank that the cells of a series share.
func seriesName(series []*results.Cell) string {
	c := series[0]
	if slices.ContainsFunc(series, func(other *results.Cell) bool { return !other.Rank.Paper }) {
		fixed := *c
		fixed.Rank.Paper = false
		return Recipe(&fixed)
	}
	return Method(c) + ", the paper's rank"
}
