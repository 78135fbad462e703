package svm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"repro/dataset"
	"repro/internal/job/linear"
)

// randomTask has features with and without a mirror, relations with and without a reverse, and bags with 0 to 2 labels.
func randomTask() *dataset.Task {
	rng := rand.New(rand.NewPCG(1, 2))
	task := &dataset.Task{Relations: []string{"a(e1,e2)", "a(e2,e1)", "b(e1,e2)", "c"}}
	for i := range 6 {
		for _, kind := range []string{"head-word", "tail-word", "other"} {
			task.FeatureNames = append(task.FeatureNames, fmt.Sprint(kind, ":", i))
		}
	}
	task.FeatureNames = append(task.FeatureNames, "head-letters:alone")
	task.Features = len(task.FeatureNames)
	for range 80 {
		var mention dataset.Mention
		for feature := range int32(task.Features) {
			if rng.IntN(4) == 0 {
				mention = append(mention, dataset.Occurrence{Feature: feature, Count: 1})
			}
		}
		e := dataset.Example{Bag: dataset.Bag{Mentions: []dataset.Mention{mention}}}
		for _, label := range rng.Perm(4)[:rng.IntN(3)] {
			e.Labels = append(e.Labels, int32(label))
		}
		task.Train = append(task.Train, e)
	}
	return task
}

// lossGradient is that of the loss in Params, in each weight of a feature of value 1. It uses only the model's scores.
func lossGradient(p Params, task *dataset.Task, model *linear.Model) (ofWeights [][4]float64, ofBias [4]float64) {
	x, _ := linear.Scaled(task, p.Scaling)
	ofWeights = make([][4]float64, task.Features)
	all := slices.Concat(dataset.Labels(task.Train)...)
	for i, e := range task.Train {
		for r, output := range linear.Predict(model, []dataset.Bag{e.Bag}) {
			y, weight := -1.0, 1.0
			if slices.Contains(e.Labels, int32(r)) {
				positives := len(slices.DeleteFunc(slices.Clone(all), func(label int32) bool { return int(label) != r }))
				y, weight = 1, math.Pow(float64(len(task.Train)-positives)/float64(positives), p.Balance)
			}
			slope := -2 * p.C * weight * y * max(0, 1-y*output.Score)
			columns, values := x.Row(i)
			for k, column := range columns {
				ofWeights[column][r] += slope * values[k]
			}
			ofBias[r] += slope * constant
		}
	}
	return ofWeights, ofBias
}

// The objective is strictly convex, so the optimum is the one point at which each weight is minus its loss's gradient.
func TestTheFitIsTheOptimumOfItsObjective(t *testing.T) {
	for _, share := range []bool{false, true} {
		task, p := randomTask(), Params{C: 3, Balance: 0.5, Scaling: "kinds", Directions: share, Tolerance: 1e-10}
		model, err := p.Fit(t.Context(), task, 1)
		if err != nil {
			t.Fatal(err)
		}
		gradient, ofBias := lossGradient(p, task, model)
		for r := range 4 {
			if residual := model.Bias[r]/constant + ofBias[r]; math.Abs(residual) > 1e-7 {
				t.Errorf("sharing %v: the intercept of relation %d has the gradient %v", share, r, residual)
			}
			for feature := range task.Features {
				residual := model.Weights[0][4*feature+r]/model.Scale[feature] + gradient[feature][r]
				// The first two of each three features mirror each other, and so do the first two relations.
				if place := feature % 3; share && r < 2 && place < 2 && feature < 18 {
					residual += gradient[feature+1-2*place][1-r]
				}
				if math.Abs(residual) > 1e-7 {
					t.Errorf("sharing %v: %s has the gradient %v in relation %d", share, task.FeatureNames[feature], residual, r)
				}
			}
		}
	}
}
