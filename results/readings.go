package results

import (
	"slices"

	"repro/experiments"
	"repro/internal/job"
	"repro/internal/job/choose"
)

// Reading is a cell whose rank was estimated, as it would be had its folds chosen by some criterion.
type Reading struct {
	Criterion experiments.Criterion
	// Cell has the CV and the limits of that choice. Its Fit is still that of the spec's own criterion.
	Cell *Cell
	// Rough says that the best step of some fold is only an estimate.
	Rough bool
}

// Readings has one for each reading of the paper's criterion, and for AP. The cell must have a CV. A fold stores
// them all at every step, so nothing is computed. It leaves out those that an earlier version has not stored.
func (s *Study) Readings(c *Cell) (readings []Reading) {
	for _, criterion := range job.Readings() {
		if criterion == s.Spec.CV.Criterion {
			readings = append(readings, Reading{Criterion: criterion, Cell: c})
			continue
		}
		cv := s.Spec.CV
		cv.Criterion = criterion
		best, ok := choose.BestStepsBy(c.CV.Folds, choose.CV(cv))
		if !ok {
			continue
		}
		other := *c
		other.CV = choose.EstimateAt(c.CV.Folds, best)
		other.limits = foldLimits(c.CV.Folds, best, cv, c.Data.Dev.Bags > 0)
		reading := Reading{Criterion: criterion, Cell: &other}
		for i, fold := range c.CV.Folds {
			reading.Rough = reading.Rough || fold.Steps[best[i]].Estimate
		}
		readings = append(readings, reading)
	}
	return readings
}

// StepAt returns the step on the test set at which the cell would stop, had it some target rank.
// It fails if the cell's path has failed, or does not pass that rank.
func (c *Cell) StepAt(rank int) (Step, bool) {
	if c.Fit != nil && rank == c.Target() { // the fit is exact even where the path has an estimate
		return c.Reached(), c.Reached().Rank <= rank
	}
	if c.Path == nil {
		return Step{}, false
	}
	i := slices.IndexFunc(c.Path.Steps, func(s Step) bool { return s.Rank <= rank })
	if i < 0 || i == 0 && c.Path.Steps[0].Rank < rank {
		return Step{}, false
	}
	return c.Path.Steps[i], true
}
