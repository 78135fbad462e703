package drmc

import (
	"context"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/linear"
	"repro/solver"
)

// FitBias is the job.Fitter of DRMC-b.
func FitBias(ctx context.Context, j job.Job, task *dataset.Task) (*linear.Model, error) {
	return fit(ctx, solver.Bias, j, task)
}

// FitOnes is the job.Fitter of DRMC-1.
func FitOnes(ctx context.Context, j job.Job, task *dataset.Task) (*linear.Model, error) {
	return fit(ctx, solver.Ones, j, task)
}

// fit returns the map of the step at which the job's path stops.
func fit(ctx context.Context, variant solver.Variant, j job.Job, task *dataset.Task) (*linear.Model, error) {
	w, err := newWalker(variant, j, task, nil)
	if err != nil {
		return nil, err
	}
	w.opts.AllRows = true
	w.opts.TargetRank = j.Rank
	w.opts.ExactRank = ExactRank(variant, j)
	var last solver.Step
	_, err = solver.Solve(ctx, w.problem, w.opts, func(s solver.Step) {
		if !s.Estimate { // the last step is never one
			scores := s.Scores()
			last.Scores = func() []float64 { return scores }
		}
	})
	if err != nil {
		return nil, err
	}
	return w.induce(ctx, last)
}

func (w walker) induce(ctx context.Context, s solver.Step) (*linear.Model, error) {
	m, err := w.problem.Induce(ctx, w.opts.Variant, s)
	model := &linear.Model{Rule: linear.Sum, Classes: w.problem.Labels, Weights: [][]float64{m.Weights}, Bias: m.Bias}
	return model, err
}
