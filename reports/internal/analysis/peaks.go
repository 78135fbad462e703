package analysis

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"repro/experiments"
	"repro/internal/job"
	"repro/results"
)

// peaks tests each cell's own step against both ends of its path. That step
// was chosen without the test labels, which the best step would not be. The
// claim holds if it beats both ends, and fails if no inner step is better than the ends.
func (a *Analysis) peaks(q experiments.Quantity, cells []*results.Cell, workers int) (evidence []Evidence) {
	m, _ := q.Metric()
	cells = slices.DeleteFunc(slices.Clone(cells), func(c *results.Cell) bool { return c.Path == nil })
	overEnds := make([]*Difference, 2*len(cells))
	var group errgroup.Group
	group.SetLimit(workers)
	for i, c := range cells {
		for end, outputs := range []job.Outputs{c.Path.FirstOutputs, c.Path.Outputs} {
			group.Go(func() error {
				gain := a.resampled[c].Of(m).Minus(a.bootstraps[c.Fit.TestSet].Resample(outputs).Of(m))
				overEnds[2*i+end] = &Difference{Estimate: EstimateOf(gain), P: 1}
				if !math.IsNaN(gain.Value()) {
					overEnds[2*i+end].P = gain.P()
				}
				return nil
			})
		}
	}
	_ = group.Wait() // nothing above fails
	correct(overEnds)

	for i, c := range cells {
		steps, overFirst, overLast := c.Path.Steps, overEnds[2*i], overEnds[2*i+1]
		value := func(s job.Step) float64 {
			v, _ := s.Metrics.Get(m)
			return v
		}
		first, last := steps[0], steps[len(steps)-1]
		e := Evidence{Subject: subject(c), Outcome: Undecided, Finding: fmt.Sprintf("%s over the first step (%s) %s; over step %d (%s) %s",
			QuantityLabel(q), RankLabel(first), overFirst.Finding(), last.Number, RankLabel(last), overLast.Finding())}
		switch {
		case math.IsNaN(overFirst.Value):
			e.Finding = QuantityLabel(q) + " is absent"
		case c.Reached().Number < last.Number && overFirst.outcome() == Holds && overLast.outcome() == Holds:
			e.Outcome = Holds
		case !slices.ContainsFunc(steps, func(s job.Step) bool { return value(s) > max(value(first), value(last)) }):
			e.Outcome = Fails
		}
		evidence = append(evidence, e)
	}
	return evidence
}

// RankLabel words a step's rank, and marks an estimate.
func RankLabel(s job.Step) string {
	if s.Estimate {
		return fmt.Sprintf("rank %d, est.", s.Rank)
	}
	return fmt.Sprintf("rank %d", s.Rank)
}
