// Package mintz is Mintz++, the form of Mintz et al. (2009) in the release of Surdeanu et al. (2012).
package mintz

import (
	"context"

	"repro/baselines/internal/release"
	"repro/baselines/internal/softmax"
	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/numeric/parallel"
	"repro/internal/settings/param"
)

// Params set up an ensemble of mention classifiers, each of which leaves one fold of the bags out.
type Params struct {
	Folds     int     `json:"folds" range:"[2,100]" doc:"classifiers in the ensemble"`
	Sigma     float64 `json:"sigma" range:"[1e-6,1e6]" doc:"σ of the Gaussian prior on the weights"`
	Tolerance float64 `json:"tolerance" range:"(0,1)" doc:"L-BFGS stops when five iterations gain less than this share"`
}

// Defaults returns the release's settings.
func Defaults() Params { return Params{Folds: 5, Sigma: 1, Tolerance: 1e-4} }

// Fit returns a model that outputs for a bag the relations that win one of its mentions.
func (p Params) Fit(ctx context.Context, task *dataset.Task, seed int64) (*linear.Model, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	bags := release.Shuffled(task, seed)
	classes := release.NewClasses(task.Relations)
	if err := release.CheckFolds(bags, p.Folds); err != nil {
		return nil, err
	}
	fits := release.NewFits(bags, task.Features, classes, p.Folds, p.Sigma, seed)
	models := make([]softmax.Model, p.Folds)
	err := parallel.For(p.Folds, func(k int) (err error) {
		models[k], err = fits[k].Descend(ctx, p.Tolerance)
		fits[k] = nil // frees its memory for the next fold
		return err
	})
	return classes.Model(linear.NoisyOr, models...), err
}
