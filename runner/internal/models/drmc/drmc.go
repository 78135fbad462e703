// Package drmc runs jobs with the solver, and scores each step of its paths.
package drmc

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/linear"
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

// walker follows paths of one problem.
type walker struct {
	problem solver.Problem
	opts    solver.Options
	gold    metrics.Gold
	// unseen has the test bags if they are not in the problem.
	unseen []dataset.Bag
}

func newWalker(variant solver.Variant, j job.Job, task *dataset.Task, gold metrics.Gold) (walker, error) {
	params, err := job.Params[Params](j)
	problem := solver.Problem{X: linear.Rows(task), Y: dataset.Labels(task.Train), Features: task.Features, Labels: len(task.Relations)}
	w := walker{problem: problem, opts: solver.Options{Variant: variant, Params: params.Params, Seed: uint64(j.Seed)}, gold: gold}
	if params.Inductive {
		w.problem.X, w.opts.AllRows, w.unseen = w.problem.X[:len(task.Train)], true, task.Test
		w.problem.X = append(w.problem.X, nil) // a blank row, which shows the bias
	}
	return w, err
}

func run(ctx context.Context, variant solver.Variant, batch []job.Job, task *dataset.Task, gold metrics.Gold) ([]job.Result, error) {
	w, err := newWalker(variant, batch[0], task, gold)
	if err != nil {
		return nil, err
	}
	if batch[0].Kind == job.Fold {
		result, err := w.fold(ctx, batch[0])
		return []job.Result{result}, err
	}
	// Jobs share a path if they need the same basis. Which one a job needs
	// depends on that job alone, and so then does its result.
	results := make([]job.Result, len(batch))
	for i, first := range batch {
		if results[i].Stop != "" {
			continue
		}
		var followers []follower
		for k, j := range batch {
			if exactRank(j.Rank) == exactRank(first.Rank) {
				followers = append(followers, follower{j, &results[k]})
			}
		}
		if err := w.test(ctx, followers); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// ExactRank returns the rank up to which a job's first walk is exact, which sets its time and memory.
func ExactRank(j job.Job) int {
	// These favour high ranks, so a second walk would be the rule.
	if j.Kind == job.Fold && j.Rank == 0 && j.Criterion == job.MeanF1 && strings.HasSuffix(j.Entry, ".Ones") && (j.MaxRank == 0 || j.MaxRank > solver.DefaultExactRank) {
		return exactRank(solver.DefaultExactRank + 1)
	}
	return exactRank(j.Rank)
}

// exactRank rounds a rank up to one of a few sizes of basis.
func exactRank(rank int) int {
	size := solver.DefaultExactRank
	for size < rank {
		size += size / 2
	}
	return size
}

// visit is one step with its outputs and their ranking.
type visit struct {
	step    job.Step
	outputs []metrics.Prediction
	ranking metrics.Ranking
}

func (w walker) walk(ctx context.Context, each func(visit)) (solver.Stop, error) {
	var invalid error
	stop, err := solver.Solve(ctx, w.problem, w.opts, func(s solver.Step) {
		outputs, err := w.outputs(ctx, s)
		if invalid = cmp.Or(invalid, err, job.CheckFinite(outputs)); invalid == nil {
			ranking := metrics.Rank(outputs, w.gold)
			each(visit{job.Step{Number: s.Number, Rank: s.Rank, Estimate: s.Estimate, Mu: s.Mu, Metrics: ranking.Summary()}, outputs, ranking})
		}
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

// follower is a Fit or a Path that takes steps until its result has a Stop.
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
	f.result.Steps, f.result.Outputs = append(f.result.Steps, v.step), v.outputs
}

func (w walker) test(ctx context.Context, followers []follower) error {
	w.opts.ExactRank, w.opts.TargetRank = exactRank(followers[0].Rank), math.MaxInt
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
			if f.result.ZeroGradient = (&job.ZeroGradient{Norm: norm, MuFinal: w.opts.Params.MuFinal}); err != nil {
				return err
			}
		}
	}
	return nil
}

// fold finds the best step. While an estimate comes near it, the path is taken again in a wider basis.
func (w walker) fold(ctx context.Context, j job.Job) (job.Result, error) {
	// An estimate next to the exact steps has scores within about 1e-3, which moves a criterion by less than this share.
	const margin = 2e-4
	if j.Rank > 0 {
		fit := follower{j, new(job.Result)}
		err := w.test(ctx, []follower{fit})
		fit.result.Best = max(0, len(fit.result.Steps)-1)
		return *fit.result, err
	}
	value := func(s job.Step) float64 {
		if j.MaxRank > 0 && s.Rank > j.MaxRank { // it can be the best only if no step gets that low, and then the last is
			return -float64(s.Rank)
		}
		v, _ := s.Metrics.Get(j.Criterion.Metric())
		return v
	}
	w.opts.TargetRank, w.opts.ExactRank = -1, ExactRank(j)
	w.opts.Params.MaxSteps = min(w.opts.Params.MaxSteps, j.Steps)
	for {
		var r job.Result
		stop, err := w.walk(ctx, func(v visit) {
			r.Steps = append(r.Steps, v.step)
			if best := r.Steps[r.Best]; best.Estimate || value(v.step) > value(best) {
				r.Best = len(r.Steps) - 1
			}
		})
		if err != nil {
			return r, err
		}
		if r.Stop = string(stop); len(r.Steps) == j.Steps {
			r.Stop = stepsTaken
		}
		rival := slices.IndexFunc(r.Steps, func(s job.Step) bool { return s.Estimate && value(s) >= max(0, (1-margin)*value(r.Steps[r.Best])) })
		if rival < 0 {
			r.Metrics = r.Steps[r.Best].Metrics
			return r, nil
		}
		// The rival's rank is an estimate too, hence the tenth more.
		w.opts.ExactRank = max(w.opts.ExactRank, r.Steps[rival].Rank) * 11 / 10
	}
}
