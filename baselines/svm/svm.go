// Package svm is a linear support vector machine for each relation, on the 0/1 matrix that DRMC gets.
// With rich features it is the baseline that a new model for raw text should beat.
package svm

import (
	"context"
	"math/rand/v2"

	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/numeric/sparse"
	"repro/internal/settings/param"
)

// Params set up the model of each relation, which minimises
//
//	C·Σ a·max(0, 1 − y·w·x)² + ‖w‖²/2
//
// over the training bags. Here y is 1 if a bag has the relation and −1 if not. The
// weight a is 1 for the latter bags, and (negatives/positives)^Balance for the former.
type Params struct {
	C          float64 `json:"c" range:"(0,1e3]" doc:"weight C of the squared hinge loss against the penalty"`
	Balance    float64 `json:"balance" range:"[0,1]" doc:"at 1 the bags with a relation weigh as much together as those without; at 0 all bags weigh alike"`
	Scaling    string  `json:"scaling" oneof:"rows idf kinds" doc:"rows gives each row of X length 1; idf and kinds weight its columns first, by rarity or by the kind of feature"`
	Directions bool    `json:"share_directions" doc:"R(e1,e2) and R(e2,e1) share what they learn about the entities; it needs rich features"`
	Tolerance  float64 `json:"tolerance" range:"[1e-12,1)" doc:"training stops when no dual variable has a larger projected gradient"`
}

// Defaults returns settings that suit rich features.
func Defaults() Params {
	return Params{C: 1, Balance: 0.25, Scaling: "kinds", Directions: true, Tolerance: 1e-4}
}

// constant is the value of a feature that every bag has, and whose weight gives the intercept. The other
// features of a bag have length 1 together. A larger constant would make all bags alike, which slows the descent.
const constant = 0.5

// Fit returns a model whose scores are margins: about 1 or more for a relation, and −1 or less against it.
// The seed only steers the way to the optimum.
func (p Params) Fit(ctx context.Context, task *dataset.Task, seed int64) (*linear.Model, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	training := *task
	training.Test = nil
	x, scale := linear.Scaled(&training, p.Scaling)
	d := p.newDual(withConstant(x), task)
	if err := d.solve(ctx, p.Tolerance, rand.New(rand.NewPCG(uint64(seed), 0))); err != nil {
		return nil, err
	}

	// The model counts each of a bag's features as 1, so the weights take in the features' values.
	for feature, value := range scale {
		for r := range d.w.Row(feature) {
			d.w.Row(feature)[r] *= value
		}
	}
	model := &linear.Model{
		Rule:    linear.Sum,
		Classes: d.w.Cols,
		Weights: [][]float64{d.w.Data[:x.Cols*d.w.Cols]},
		Scale:   scale,
	}
	for _, weight := range d.w.Row(x.Cols) {
		model.Bias = append(model.Bias, constant*weight)
	}
	return model, nil
}

// withConstant appends that column.
func withConstant(x *sparse.Matrix) *sparse.Matrix {
	wider := sparse.New(x.Cols + 1)
	for i := range x.Rows() {
		columns, values := x.Row(i)
		for e, column := range columns {
			wider.Append(column, values[e])
		}
		wider.Append(int32(x.Cols), constant)
		wider.EndRow()
	}
	return wider
}
