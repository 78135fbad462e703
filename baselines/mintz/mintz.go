// Package mintz is Mintz++, the form of Mintz et al. (2009) in the release of Surdeanu et al. (2012).
package mintz

import (
	"context"

	"repro/baselines/internal/release"
	"repro/baselines/internal/softmax"
	"repro/dataset"
	"repro/internal/param"
	"repro/metrics"
)

// Params set up an ensemble of mention classifiers, each of which leaves one fold of the bags out.
type Params struct {
	Folds     int     `json:"folds" range:"[2,100]" doc:"classifiers in the ensemble"`
	Sigma     float64 `json:"sigma" range:"[1e-6,1e6]" doc:"σ of the Gaussian prior on the weights"`
	Tolerance float64 `json:"tolerance" range:"(0,1)" doc:"L-BFGS stops when five iterations gain less than this share"`
}

// Defaults returns the release's settings.
func Defaults() Params { return Params{Folds: 5, Sigma: 1, Tolerance: 1e-4} }

// Predict outputs for each test bag the relations that win one of its mentions.
func (p Params) Predict(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	bags, classes := release.Shuffled(task, seed), release.NewClasses(task.Relations)
	if err := release.CheckFolds(bags, p.Folds); err != nil {
		return nil, err
	}
	models := make([]softmax.Model, p.Folds)
	for k := range models {
		problem := softmax.Problem{
			Examples: release.FoldExamples(bags, classes, k, p.Folds),
			Features: task.Features, Classes: classes.Count(), Sigma: p.Sigma,
		}
		var err error
		if models[k], err = problem.Fit(ctx, p.Tolerance); err != nil {
			return nil, err
		}
	}
	var predictions []metrics.Prediction
	for i, bag := range task.Test {
		for _, vote := range release.Votes(models, classes, bag) {
			predictions = append(predictions, metrics.Prediction{Bag: int32(i), Relation: vote.Relation, Score: vote.Score})
		}
	}
	return predictions, nil
}
