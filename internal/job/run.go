package job

import (
	"context"
	"sync"

	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/settings/param"
	"repro/metrics"
)

// Corpus is a data set that jobs share. It is safe for concurrent use.
type Corpus struct {
	corpus *dataset.Corpus
	// Data is the result of its Read.
	Data  *Data
	mu    sync.Mutex
	tasks map[taskKey]*dataset.Task
}

type taskKey struct {
	dataset.Condition
	theta int
	seed  int64
}

// NewCorpus selects the bags that jobs will see, and describes them.
func NewCorpus(all *dataset.Corpus, keep dataset.Negatives) (*Corpus, error) {
	selected := all.Select(keep)
	data, err := describe(all, selected)
	return &Corpus{corpus: selected, Data: data, tasks: make(map[taskKey]*dataset.Task)}, err
}

// Task returns what a job's model gets, before any fold is hidden.
func (c *Corpus) Task(j Job) *dataset.Task {
	key := taskKey{j.Condition, j.Theta, j.Seed}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.tasks[key] == nil {
		c.tasks[key] = c.corpus.Under(j.Condition, j.Seed).Task(j.Theta)
	}
	return c.tasks[key]
}

// Model computes a batch of jobs that differ only in kind, target rank and
// length. Each result is the same as if its job had been alone. A model must
// leave the task as it is, and use the gold facts only for scoring.
type Model func(ctx context.Context, batch []Job, task *dataset.Task, gold metrics.Gold) ([]Result, error)

// Run computes a batch. A Fold is always alone in its batch.
func (c *Corpus) Run(ctx context.Context, model Model, batch []Job) ([]Result, error) {
	first := batch[0]
	task, gold, testSet := c.Task(first), c.Data.TestSet.Gold, c.Data.TestSet.Fingerprint
	if first.Kind == Fold {
		var err error
		if task, gold, err = task.Fold(first.Fold-1, first.Folds, first.Seed); err != nil {
			return nil, err
		}
		testSet = ""
	}
	results, err := model(ctx, batch, task, gold)
	for i := range results {
		results[i].TestSet, results[i].Features = testSet, task.Features
		if first.Kind == Fold { // only its metrics are of use
			results[i].Outputs, results[i].Relations = nil, nil
		}
	}
	return results, err
}

// Predictor is a method without a path. It sees no test labels.
type Predictor[P any] func(params P, ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error)

// Model makes a Model of a predictor, whose batches have one job.
func (predict Predictor[P]) Model(ctx context.Context, batch []Job, task *dataset.Task, gold metrics.Gold) ([]Result, error) {
	params, err := Params[P](batch[0])
	if err != nil {
		return nil, err
	}
	outputs, err := predict(params, ctx, task, batch[0].Seed)
	if err != nil {
		return nil, err
	}
	results := make([]Result, 1)
	return results, results[0].Score(outputs, gold)
}

// Learner is a method whose fitted model can score any bag. It sees no test bags.
type Learner[P any] func(params P, ctx context.Context, task *dataset.Task, seed int64) (*linear.Model, error)

// Fit is a Fitter.
func (learn Learner[P]) Fit(ctx context.Context, j Job, task *dataset.Task) (*linear.Model, error) {
	params, err := Params[P](j)
	if err != nil {
		return nil, err
	}
	training := *task
	training.Test = nil
	return learn(params, ctx, &training, j.Seed)
}

// Model makes a Model of a learner, whose batches have one job.
func (learn Learner[P]) Model(ctx context.Context, batch []Job, task *dataset.Task, gold metrics.Gold) ([]Result, error) {
	model, err := learn.Fit(ctx, batch[0], task)
	if err != nil {
		return nil, err
	}
	results := make([]Result, 1)
	return results, results[0].Score(linear.Predict(model, task.Test), gold)
}

// Fitter returns the model behind the outputs of a Fit.
type Fitter func(ctx context.Context, j Job, task *dataset.Task) (*linear.Model, error)

// Params fills a struct with a job's parameters.
func Params[P any](j Job) (params P, err error) {
	for _, setting := range j.Params {
		if err := param.Set(&params, setting.Name, setting.Value); err != nil {
			return params, err
		}
	}
	return params, nil
}

// KnownShare is the share of the features listed in the training bags that a task has kept.
func (c *Corpus) KnownShare(task *dataset.Task) float64 {
	listed := func(examples []dataset.Example) (perBag float64) {
		for _, e := range examples {
			for _, mention := range e.Mentions {
				perBag += float64(len(mention)) / float64(len(examples))
			}
		}
		return perBag
	}
	return listed(task.Train) / max(listed(c.corpus.Train), 1e-9)
}
