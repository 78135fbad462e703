package analysis

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
)

// peaks tests each cell's own step against both ends of its path. That step was chosen without the test labels,
// which the best step would not be. The claim holds if it beats both ends, and fails if no inner step is better
// than the ends.
func (a *Analysis) peaks(q experiments.Quantity, cells []*results.Cell, workers int) (evidence []Evidence) {
	m, _ := q.Metric()
	cells = slices.DeleteFunc(slices.Clone(cells), func(c *results.Cell) bool { return c.Path == nil })
	// Cell i has its gain over the first step at 2i, and that over the last step at 2i+1.
	gains := make([]*Difference, 2*len(cells))
	var group errgroup.Group
	group.SetLimit(workers)
	for i, c := range cells {
		for end, outputs := range []results.Outputs{c.Path.FirstOutputs, c.Path.Outputs} {
			group.Go(func() error {
				gains[2*i+end] = a.gainOver(outputs, c, m)
				return nil
			})
		}
	}
	_ = group.Wait() // nothing above fails
	correct(gains)

	for i, c := range cells {
		steps := c.Path.Steps
		first, last := steps[0], steps[len(steps)-1]
		overFirst, overLast := gains[2*i], gains[2*i+1]
		e := undecided(subject(c), fmt.Sprintf("%s over the first step (%s) %s; over step %d (%s) %s",
			QuantityLabel(q), RankLabel(first), overFirst.Finding(), last.Number, RankLabel(last), overLast.Finding()))
		switch {
		case math.IsNaN(overFirst.Value):
			e.Finding = QuantityLabel(q) + " is absent"
		case c.Reached().Number < last.Number && overFirst.outcome() == Holds && overLast.outcome() == Holds:
			e.Outcome = Holds
		case !hasInnerPeak(steps, m):
			e.Outcome = Fails
		}
		evidence = append(evidence, e)
	}
	return evidence
}

// gainOver returns a cell's metric less that of other outputs, on paired draws. P is 1 if either lacks the metric.
func (a *Analysis) gainOver(outputs results.Outputs, c *results.Cell, m metrics.Metric) *Difference {
	other := a.bootstraps[c.Fit.TestSet].Resample(outputs)
	gain := a.resampled[c].Of(m).Minus(other.Of(m))
	d := &Difference{Estimate: EstimateOf(gain), P: 1}
	if !math.IsNaN(gain.Value()) {
		d.P = gain.P()
	}
	return d
}

// hasInnerPeak reports whether some step of a path is better than both of its ends.
func hasInnerPeak(steps []results.Step, m metrics.Metric) bool {
	value := func(s results.Step) float64 {
		v, _ := s.Metrics.Get(m)
		return v
	}
	ends := max(value(steps[0]), value(steps[len(steps)-1]))
	return slices.ContainsFunc(steps, func(s results.Step) bool { return value(s) > ends })
}

// RankLabel words a step's rank, and marks an estimate.
func RankLabel(s results.Step) string {
	if s.Estimate {
		return fmt.Sprintf("rank %d, est.", s.Rank)
	}
	return fmt.Sprintf("rank %d", s.Rank)
}
