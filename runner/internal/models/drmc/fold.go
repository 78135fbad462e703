package drmc

import (
	"context"

	"repro/internal/job"
	"repro/metrics"
)

// fold scores a trial at its target rank or, if it has none, at its best step.
func (w walker) fold(ctx context.Context, j job.Job) (job.Result, error) {
	if j.Rank == 0 {
		return w.bestStep(ctx, j)
	}
	var result job.Result
	err := w.lead(ctx, []follower{{Job: j, result: &result}})
	result.Best = max(0, len(result.Steps)-1)
	return result, err
}

// bestStep finds the exact step with the highest criterion. The early steps are only
// estimates, so while one of them comes near the best, it walks again in a wider basis.
func (w walker) bestStep(ctx context.Context, j job.Job) (job.Result, error) {
	w.opts.TargetRank = -1 // no rank ends the walk
	w.opts.ExactRank = ExactRank(w.opts.Variant, j)
	w.opts.Params.MaxSteps = min(w.opts.Params.MaxSteps, j.Steps)
	if result, ok, err := w.screenFold(ctx, j); ok || err != nil {
		return result, err
	}
	for {
		walked, err := w.walkFold(ctx, j)
		if err != nil {
			return job.Result{}, err
		}
		rank, hasRival := rivalRank(j, walked.Result)
		if !hasRival {
			return walked.Result, nil
		}
		// The rival's rank is an estimate too, hence the tenth more.
		w.opts.ExactRank = max(w.opts.ExactRank, rank) * 11 / 10
	}
}

// rivalRank returns the rank of the first step that is an estimate and comes near the best one, if any.
func rivalRank(j job.Job, fold job.Result) (rank int, ok bool) {
	// An estimate next to the exact steps has scores within about 1e-3.
	// That moves a criterion by less than this share of its value.
	const margin = 2e-4
	best := merit(j, fold.Steps[fold.Best])
	for _, s := range fold.Steps {
		if s.Estimate && merit(j, s) >= max(0, (1-margin)*best) {
			return s.Rank, true
		}
	}
	return 0, false
}

// foldWalk is a fold's result, with the solver.Step.Clearance of each step.
type foldWalk struct {
	job.Result
	clearances []float64
}

// walkFold walks once, and marks the best of the exact steps.
func (w walker) walkFold(ctx context.Context, j job.Job) (foldWalk, error) {
	var fold foldWalk
	stop, err := w.walk(ctx, func(v visit) {
		w.addCriterion(j, &v)
		fold.Steps = append(fold.Steps, v.step)
		fold.clearances = append(fold.clearances, v.clearance)
		if best := fold.Steps[fold.Best]; best.Estimate || merit(j, v.step) > merit(j, best) {
			fold.Best = len(fold.Steps) - 1
		}
		if fold.Best == len(fold.Steps)-1 {
			fold.Outputs = v.outputs
			fold.Metrics = v.step.Metrics
		}
	})
	fold.Stop = string(stop)
	if len(fold.Steps) == j.Steps {
		fold.Stop = stepsTaken
	}
	return fold, err
}

// addCriterion gives a step the job's criterion, where that takes more than the pooled ranking.
func (w walker) addCriterion(j job.Job, v *visit) {
	criterion := j.Criterion.Metric()
	if _, has := v.step.Metrics.Get(criterion); has || j.Judging == nil {
		return
	}
	trial := metrics.Trial{Outputs: v.outputs, Gold: w.gold}
	if values, ok := j.Judging.Values(criterion, w.relations, trial); ok {
		v.step.Metrics.Set(criterion, values[0])
	}
}

// merit is a step's criterion, which is never negative. A step above the job's MaxRank gets minus
// its rank. So it is the best only if no step gets down to MaxRank, and then the lowest is.
func merit(j job.Job, s job.Step) float64 {
	if j.MaxRank > 0 && s.Rank > j.MaxRank {
		return -float64(s.Rank)
	}
	value, _ := s.Metrics.Get(j.Criterion.Metric())
	return value
}
