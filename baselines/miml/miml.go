// Package miml is MIML-RE (Surdeanu et al., 2012) as released: hard EM over
// hidden mention labels, with a classifier of mentions and one of bags for each relation.
package miml

import (
	"context"

	"repro/baselines/internal/release"
	"repro/baselines/internal/softmax"
	"repro/dataset"
	"repro/internal/param"
	"repro/metrics"
)

// Params set up both variants.
type Params struct {
	Epochs    int     `json:"epochs" range:"[1,1e4]" doc:"most rounds of EM"`
	Folds     int     `json:"folds" range:"[2,100]" doc:"mention classifiers in the ensemble"`
	Sigma     float64 `json:"sigma" range:"[1e-3,1e3]" doc:"σ of the Gaussian prior on the weights"`
	Tolerance float64 `json:"tolerance" range:"[1e-12,1)" doc:"a refit stops when probabilities are this near their fixed point, on average"`
}

// Defaults returns the release's settings.
func Defaults() Params { return Params{Epochs: 15, Folds: 5, Sigma: 1, Tolerance: 2e-3} }

// Predict is MIML, whose bag classifiers see which other relations the mentions have.
func (p Params) Predict(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	return p.predict(ctx, task, seed, true)
}

// PredictAtLeastOne is the variant whose bag classifiers see only whether a mention has their relation.
func (p Params) PredictAtLeastOne(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	return p.predict(ctx, task, seed, false)
}

func (p Params) predict(ctx context.Context, task *dataset.Task, seed int64, dependencies bool) ([]metrics.Prediction, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	t, err := newTrainer(ctx, p, task, seed, dependencies)
	if err != nil {
		return nil, err
	}
	for epoch := 0; epoch < p.Epochs && t.expect(epoch) > 0; epoch++ {
		if err := t.maximize(ctx); err != nil {
			return nil, err
		}
	}
	var models []softmax.Model
	for _, d := range t.mentionModels {
		models = append(models, d.Model)
	}
	var predictions []metrics.Prediction
	for i, bag := range task.Test {
		// As in the release, a relation that is output though it won no mention scores 1.
		score := make(map[int32]float64)
		var present []int32
		for _, vote := range release.Votes(models, t.classes, bag) {
			score[vote.Relation], present = vote.Score, append(present, vote.Relation)
		}
		for r, model := range t.bagModels {
			if model.logOdds(int32(r), present) > 0 {
				s, won := score[int32(r)]
				if !won {
					s = 1
				}
				predictions = append(predictions, metrics.Prediction{Bag: int32(i), Relation: int32(r), Score: s})
			}
		}
	}
	return predictions, nil
}
