package results

import (
	"slices"

	"repro/experiments"
	"repro/internal/job/choose"
)

// Reread returns a cell whose rank was estimated, as it would be had its folds chosen by another criterion.
// A fold stores the usual criteria at every step, so nothing is computed. Only the copy's CV and limits
// are new: its Fit is still the cell's own. It fails if the steps lack the criterion, as an earlier version's may.
func (s *Study) Reread(c *Cell, criterion experiments.Criterion) (*Cell, bool) {
	cv := s.Spec.CV
	if criterion.Metric() == cv.Criterion.Metric() {
		return c, true
	}
	cv.Criterion = criterion
	var folds []*Result
	for _, fold := range c.CV.Folds {
		best, ok := bestStep(fold.Steps, cv)
		if !ok {
			return nil, false
		}
		reread := *fold
		reread.Best = best
		folds = append(folds, &reread)
	}
	other := *c
	other.CV = choose.EstimateRank(folds)
	other.limits = foldLimits(folds, cv, c.Data.Dev.Bags > 0)
	return &other, true
}

// bestStep returns the position of the first step with the highest criterion, among those that cv.max_rank allows.
func bestStep(steps []Step, cv experiments.CV) (best int, ok bool) {
	var highest float64
	for i, step := range steps {
		value, has := step.Metrics.Get(cv.Criterion.Metric())
		allowed := cv.MaxRank == 0 || step.Rank <= cv.MaxRank
		if has && allowed && (!ok || value > highest) {
			best, highest, ok = i, value, true
		}
	}
	return best, ok
}

// StepAt returns the step on the test set at which the cell would stop, had it some target rank.
// It fails if the cell's path has failed, or ends above that rank.
func (c *Cell) StepAt(rank int) (Step, bool) {
	if c.Fit != nil && rank == c.Target() { // the fit is exact even where the path has an estimate
		return c.Reached(), c.Reached().Rank <= rank
	}
	if c.Path == nil {
		return Step{}, false
	}
	i := slices.IndexFunc(c.Path.Steps, func(s Step) bool { return s.Rank <= rank })
	if i < 0 {
		return Step{}, false
	}
	return c.Path.Steps[i], true
}
