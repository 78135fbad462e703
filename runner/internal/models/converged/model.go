package converged

import (
	"context"
	"math/rand/v2"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/linear"
	"repro/internal/numeric/svd"
	"repro/internal/settings/param"
	"repro/metrics"
)

// Params give the objective's weights in units that carry over between data sets.
type Params struct {
	MuRank    int     `json:"mu_rank" range:"[1,1e5]" doc:"μ is the singular value of X in this place, so Z has about this rank"`
	C         float64 `json:"c" range:"(0,1e6]" doc:"sets λ = C·μ·s², so that it acts as logistic regression's C"`
	Scale     float64 `json:"scale" range:"[1e-4,1e3]" doc:"scale s of the label columns: they hold s times the log-odds"`
	Scaling   string  `json:"scaling" oneof:"none rows idf" doc:"rows gives each row of X length 1, and idf weights its columns first"`
	Tolerance float64 `json:"tolerance" range:"[1e-10,1)" doc:"the relative optimality residual at which it stops"`
	MaxSteps  int     `json:"max_steps" range:"[1,1e6]" doc:"most steps at one μ; the job fails if they do not suffice"`
}

// Defaults are a start. The folds should choose MuRank, C and Scale.
func Defaults() Params {
	return Params{MuRank: 150, C: 10, Scale: 0.003, Scaling: "none", Tolerance: 1e-4, MaxSteps: 500}
}

// Model is the job.Model.
func Model(ctx context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold) ([]job.Result, error) {
	model, certificate, err := fit(ctx, batch[0], task)
	if err != nil {
		return nil, err
	}
	results := []job.Result{{Certificate: certificate}}
	return results, results[0].Score(linear.Predict(model, task.Test), gold)
}

// Fit is the job.Fitter.
func Fit(ctx context.Context, j job.Job, task *dataset.Task) (*linear.Model, error) {
	model, _, err := fit(ctx, j, task)
	return model, err
}

func fit(ctx context.Context, j job.Job, task *dataset.Task) (*linear.Model, *job.Certificate, error) {
	p, err := job.Params[Params](j)
	if err == nil {
		err = param.Check(p)
	}
	if err != nil {
		return nil, nil, err
	}
	design := linear.NewDesign(task, p.Scaling)
	problem := Problem{design.X, dataset.Labels(task.Train), len(task.Relations)}
	rng := rand.New(rand.NewPCG(uint64(j.Seed), 0))
	mus, err := p.mus(ctx, problem, rng)
	if err != nil {
		return nil, nil, err
	}
	mu := mus[len(mus)-1].Value
	settings := Settings{
		Lambda: p.C * mu * p.Scale * p.Scale, Scale: p.Scale, Tolerance: p.Tolerance, Mus: mus, MaxSteps: p.MaxSteps,
	}
	solution, err := Solve(ctx, problem, settings, rng)
	if err != nil {
		return nil, nil, err
	}
	weights, err := solution.Map()
	if err != nil {
		return nil, nil, err
	}
	certificate := &job.Certificate{
		Residual: solution.Residual, Steps: solution.Steps, Rank: len(solution.Z.S), Mu: mu, Lambda: settings.Lambda,
	}
	return design.Model(weights, solution.Bias), certificate, nil
}

// mus lists singular values of X, at places that grow threefold up to MuRank.
func (p Params) mus(ctx context.Context, problem Problem, rng *rand.Rand) ([]Mu, error) {
	request := svd.Request{Count: p.MuRank, Expected: p.MuRank, Tolerance: 1e-3, Rand: rng}
	top, err := svd.Sparse(problem.X).Leading(ctx, request)
	if err != nil {
		return nil, err
	}
	values := top.S
	for len(values) > 0 && values[len(values)-1] < 1e-4*values[0] { // X has a lower rank
		values = values[:len(values)-1]
	}
	if len(values) == 0 {
		return []Mu{{1, 1}}, nil
	}
	const lowest = 20
	mus := []Mu{{values[len(values)-1], len(values)}}
	for place := len(values) / 3; place >= lowest; place /= 3 {
		mus = append([]Mu{{values[place-1], place}}, mus...)
	}
	return mus, nil
}
