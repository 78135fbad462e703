// Package drmc runs jobs with the solver, and scores each step of its paths.
package drmc

import (
	"context"

	"repro/dataset"
	"repro/internal/job"
	"repro/metrics"
	"repro/solver"
)

// Bias is the job.Model of DRMC-b.
func Bias(ctx context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold) ([]job.Result, error) {
	return run(ctx, solver.Bias, batch, task, gold)
}

// Ones is the job.Model of DRMC-1.
func Ones(ctx context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold) ([]job.Result, error) {
	return run(ctx, solver.Ones, batch, task, gold)
}

// Params are the solver's, and the choice of setting.
type Params struct {
	solver.Params
	Inductive bool `json:"inductive" doc:"leave the test rows out of the matrix, and score them through the linear map that it implies"`
}

// Defaults returns the paper's settings, which are transductive.
func Defaults() Params { return Params{Params: solver.Defaults()} }

func run(
	ctx context.Context, variant solver.Variant, batch []job.Job, task *dataset.Task, gold metrics.Gold,
) ([]job.Result, error) {
	w, err := newWalker(variant, batch[0], task, gold)
	if err != nil {
		return nil, err
	}
	if batch[0].Kind.IsTrial() {
		result, err := w.fold(ctx, batch[0])
		return []job.Result{result}, err
	}
	// Jobs share a walk if they need the same basis. Which one a job needs
	// depends on that job alone, and so then does its result.
	results := make([]job.Result, len(batch))
	for i, first := range batch {
		if results[i].Stop != "" { // it has shared an earlier walk
			continue
		}
		var followers []follower
		for k, j := range batch {
			if basisFor(j.Rank) == basisFor(first.Rank) {
				followers = append(followers, follower{Job: j, result: &results[k]})
			}
		}
		if err := w.lead(ctx, followers); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// ExactRank returns the rank up to which a job's first walk is exact, which sets its time and memory.
func ExactRank(variant solver.Variant, j job.Job) int {
	// By mean F1, the folds of DRMC-1 peak at high ranks. Nearly all of them would have
	// to walk a second time in a wider basis, so they start in the next wider one.
	seeksBestStep := j.Kind.IsTrial() && j.Rank == 0
	mayPeakHigh := j.MaxRank == 0 || j.MaxRank > solver.DefaultExactRank
	if seeksBestStep && mayPeakHigh && variant == solver.Ones && j.Criterion == job.MeanF1 {
		return basisFor(solver.DefaultExactRank + 1)
	}
	return basisFor(j.Rank)
}

// basisFor rounds a rank up to one of a few sizes of basis, each half as large again as the one before.
func basisFor(rank int) int {
	size := solver.DefaultExactRank
	for size < rank {
		size += size / 2
	}
	return size
}
