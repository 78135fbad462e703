package analysis

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
)

// peaks tests a cell's own step against both ends of its path.
// That step was chosen without the test labels, which the best step would not be.
func (a *Analysis) peaks(c *results.Cell, q experiments.Quantity) part {
	if c.Path == nil {
		return settled(untested(subject(c), "the job of its path failed"))
	}
	if why := meaningless(q, c); why != "" {
		return settled(untested(subject(c), why))
	}
	m, _ := q.Metric()
	if m.NeedsAnswers() {
		return settled(untested(subject(c), m.Label()+" needs a threshold, and the other steps of a path have none"))
	}
	if len(a.Runs(c)) > 1 {
		return settled(untested(subject(c), "each seed has a path of its own; select one seed"))
	}
	steps := c.Path.Steps
	first, last := steps[0], steps[len(steps)-1]
	if own := c.Reached().Number; own >= last.Number {
		const format = "only a step after its own, number %d, can show whether %s falls, " +
			"and its path ends at step %d; raise cv.steps or the rank"
		return settled(untested(subject(c), fmt.Sprintf(format, own, QuantityLabel(q), last.Number)))
	}

	bootstrap := a.bootstraps[c.Fit.TestSet]
	scoring := metrics.Scoring{Asked: []metrics.Metric{m}, Pool: c.Data.TestSet.Pool()}
	overFirst := gain(a.resampled[c].Resampled, bootstrap.ResampleWith(scoring, c.Path.FirstOutputs), m)
	overLast := gain(a.resampled[c].Resampled, bootstrap.ResampleWith(scoring, c.Path.Outputs), m)
	if overFirst == nil || overLast == nil {
		return settled(untested(subject(c), QuantityLabel(q)+" is absent"))
	}
	finding := func() string {
		return fmt.Sprintf("%s over the first step (%s) %s; over step %d (%s) %s",
			QuantityLabel(q), RankLabel(first), overFirst.Finding(), last.Number, RankLabel(last), overLast.Finding())
	}
	// A cell that stops at the first step does not differ from it, and that is beyond doubt.
	isFirst := c.Reached().Number == first.Number
	if overLast.Doubt != "" || overFirst.Doubt != "" && !isFirst {
		return settled(untested(subject(c), finding()))
	}
	return part{
		tests: []*Difference{overFirst, overLast},
		judge: func() Evidence {
			outcome := peakOutcome(c, m, overFirst.outcome(), overLast.outcome())
			if outcome == Fails && !allStore(steps, m) {
				const why = "; the steps between do not store this metric, so one of them may still be the best"
				return untested(subject(c), finding()+why)
			}
			return Evidence{Subject: subject(c), Finding: finding(), Outcome: outcome}
		},
	}
}

// peakOutcome takes the outcomes of "the cell's step beats the first" and of "it beats the last".
// To fail, an end must be the best of all steps, and significantly above some step that was tested.
func peakOutcome(c *results.Cell, m metrics.Metric, overFirst, overLast Outcome) Outcome {
	isFirst := c.Reached().Number == c.Path.Steps[0].Number
	endWins := overFirst == Fails || overLast == Fails || isFirst && overLast == Holds
	switch {
	case overFirst == Holds && overLast == Holds:
		return Holds
	case endWins && !hasInnerPeak(c.Path.Steps, m):
		return Fails
	}
	return Undecided
}

// allStore reports whether every step has a metric. Steps lack the means over relations, and P@N for an unusual N.
func allStore(steps []results.Step, m metrics.Metric) bool {
	return !slices.ContainsFunc(steps, func(s results.Step) bool {
		_, has := s.Metrics.Get(m)
		return !has
	})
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
