package drmc

import (
	"cmp"
	"context"
	"math"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/linear"
	"repro/metrics"
	"repro/solver"
)

// walker follows paths of one problem.
type walker struct {
	problem solver.Problem
	opts    solver.Options
	gold    metrics.Gold
	// relations names the labels.
	relations []string
	// unseen has the test bags if they are not in the problem.
	unseen []dataset.Bag
}

func newWalker(variant solver.Variant, j job.Job, task *dataset.Task, gold metrics.Gold) (walker, error) {
	params, err := job.Params[Params](j)
	w := walker{
		problem: solver.Problem{
			X: linear.Rows(task), Y: dataset.Labels(task.Train), Features: task.Features, Labels: len(task.Relations),
		},
		opts:      solver.Options{Variant: variant, Params: params.Params, Seed: uint64(j.Seed)},
		gold:      gold,
		relations: task.Relations,
	}
	if params.Inductive {
		// One blank row takes the place of the test rows. Its scores are the bias of the linear map.
		w.problem.X = append(w.problem.X[:len(task.Train)], nil)
		w.opts.AllRows = true
		w.unseen = task.Test
	}
	return w, err
}

// visit is one step with its outputs and their ranking.
type visit struct {
	step      job.Step
	outputs   []metrics.Prediction
	ranking   metrics.Ranking
	clearance float64
}

// walk solves the problem, and scores each step. After a step with invalid outputs it visits no more.
func (w walker) walk(ctx context.Context, each func(visit)) (solver.Stop, error) {
	var invalid error
	stop, err := solver.Solve(ctx, w.problem, w.opts, func(s solver.Step) {
		outputs, err := w.outputs(ctx, s)
		invalid = cmp.Or(invalid, err, job.CheckFinite(outputs))
		if invalid != nil {
			return
		}
		ranking := metrics.Rank(outputs, w.gold)
		step := job.Step{Number: s.Number, Rank: s.Rank, Estimate: s.Estimate, Mu: s.Mu, Metrics: ranking.Summary()}
		each(visit{step: step, outputs: outputs, ranking: ranking, clearance: s.Clearance})
	})
	return stop, cmp.Or(err, invalid)
}

func (w walker) outputs(ctx context.Context, s solver.Step) ([]metrics.Prediction, error) {
	if w.unseen == nil {
		return metrics.Cells(s.Scores(), w.problem.Labels), nil
	}
	model, err := w.induce(ctx, s)
	if err != nil {
		return nil, err
	}
	return linear.Predict(model, w.unseen), nil
}

// follower is a job that takes the steps of a walk until its result has a Stop.
// A Path stops after its number of steps, and any other at its target rank.
type follower struct {
	job.Job
	result *job.Result
}

// stepsTaken is the Stop of a Path or a Fold that has its full length.
const stepsTaken = "cv.steps reached"

func (f follower) take(v visit) {
	const curvePoints = 100
	if f.result.Stop != "" {
		return
	}
	if f.Kind == job.Path {
		v.step.Curve = v.ranking.Curve(curvePoints)
		if v.step.Number == 1 {
			f.result.FirstOutputs = v.outputs
		}
		if v.step.Number == f.Steps {
			f.result.Stop = stepsTaken
		}
	} else if v.step.Rank <= f.Rank {
		f.result.Stop = string(solver.TargetReached)
	}
	f.result.Steps = append(f.result.Steps, v.step)
	f.result.Outputs = v.outputs
}

// lead walks once, as far as the last of the followers needs, and completes their results.
func (w walker) lead(ctx context.Context, followers []follower) error {
	w.opts.ExactRank = basisFor(followers[0].Rank)
	w.opts.TargetRank = math.MaxInt
	for _, f := range followers {
		if f.Kind == job.Path {
			w.opts.MinSteps = max(w.opts.MinSteps, f.Steps)
		} else {
			w.opts.TargetRank = min(w.opts.TargetRank, f.Rank)
		}
	}
	stop, err := w.walk(ctx, func(v visit) {
		for _, f := range followers {
			f.take(v)
		}
	})
	if err != nil {
		return err
	}
	for _, f := range followers {
		if f.result.Stop == "" {
			f.result.Stop = string(stop)
		}
		if err := f.result.Score(f.result.Outputs, w.gold); err != nil {
			return err
		}
		if f.Kind == job.Path && w.opts.Variant == solver.Bias {
			norm, err := solver.GradientAtZero(ctx, w.problem, w.opts.Params)
			if err != nil {
				return err
			}
			f.result.ZeroGradient = &job.ZeroGradient{Norm: norm, MuFinal: w.opts.Params.MuFinal}
		}
	}
	return nil
}
