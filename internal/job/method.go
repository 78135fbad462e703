package job

import (
	"context"
	"reflect"
	"runtime"

	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/settings/param"
	"repro/metrics"
)

// Model computes a batch of jobs that differ only in kind, target rank and
// length. Each result is the same as if its job had been alone. A model must
// leave the task as it is, and use the gold facts only for scoring.
type Model func(ctx context.Context, batch []Job, task *dataset.Task, gold metrics.Gold) ([]Result, error)

// Fitter returns the model behind the outputs of a Fit.
type Fitter func(ctx context.Context, j Job, task *dataset.Task) (*linear.Model, error)

// Predictor is a method without a path, with parameters of type P. It sees no test labels.
type Predictor[P any] func(params P, ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error)

// Learner is a method whose fitted model can score any bag. It sees no test bags.
type Learner[P any] func(params P, ctx context.Context, task *dataset.Task, seed int64) (*linear.Model, error)

// Method is the code of a model, together with the name of the function that leads to that code.
// The name goes into each job, and the code hash starts from its package. Only the constructors
// below can set it, so the code that runs is always the code that was hashed.
type Method struct {
	entry string
	run   Model
	fit   Fitter
}

// NewMethod takes a model that handles its jobs itself. It has no fitter if it cannot score unseen pairs.
func NewMethod(run Model, fit Fitter) Method {
	return Method{entry: functionName(run), run: run, fit: fit}
}

// Predicting returns the method of a predictor. Its batches have one job.
func Predicting[P any](predict Predictor[P]) Method {
	run := func(ctx context.Context, batch []Job, task *dataset.Task, gold metrics.Gold) ([]Result, error) {
		params, err := Params[P](batch[0])
		if err != nil {
			return nil, err
		}
		outputs, err := predict(params, ctx, task, batch[0].SeedOfModel())
		if err != nil {
			return nil, err
		}
		return scored(outputs, gold)
	}
	return Method{entry: functionName(predict), run: run}
}

// Learning returns the method of a learner. Its batches have one job.
func Learning[P any](learn Learner[P]) Method {
	fit := func(ctx context.Context, j Job, task *dataset.Task) (*linear.Model, error) {
		params, err := Params[P](j)
		if err != nil {
			return nil, err
		}
		training := *task
		training.Test = nil
		return learn(params, ctx, &training, j.SeedOfModel())
	}
	run := func(ctx context.Context, batch []Job, task *dataset.Task, gold metrics.Gold) ([]Result, error) {
		model, err := fit(ctx, batch[0], task)
		if err != nil {
			return nil, err
		}
		return scored(linear.Predict(model, task.Test), gold)
	}
	return Method{entry: functionName(learn), run: run, fit: fit}
}

// scored returns the results of a batch of one job.
func scored(outputs []metrics.Prediction, gold metrics.Gold) ([]Result, error) {
	var result Result
	err := result.Score(outputs, gold)
	return []Result{result}, err
}

// Entry returns the full name of the function behind the method, such as repro/baselines/mintz.Params.Fit.
func (m Method) Entry() string { return m.entry }

// CanFit reports whether the method leaves a model that can score unseen pairs.
func (m Method) CanFit() bool { return m.fit != nil }

func functionName[F any](function F) string {
	return runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name()
}

// Params fills a struct with a job's parameters.
func Params[P any](j Job) (params P, err error) {
	for _, setting := range j.Params {
		if err := param.Set(&params, setting.Name, setting.Value); err != nil {
			return params, err
		}
	}
	return params, nil
}
