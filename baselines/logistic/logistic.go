// Package logistic is logistic regression on the 0/1 matrix that DRMC gets:
// the control that shows what the low rank adds.
package logistic

import (
	"context"
	"slices"

	"repro/baselines/internal/lbfgs"
	"repro/dataset"
	"repro/internal/dense"
	"repro/internal/linear"
	"repro/internal/parallel"
	"repro/internal/param"
	"repro/internal/sparse"
)

// Params set up one binary model for each relation, which minimises
// C·Σ log-loss + ‖w‖²/2, with an intercept that is not penalised.
type Params struct {
	C         float64 `json:"c" range:"(0,1e9]" doc:"weight C of the loss against the penalty"`
	Tolerance float64 `json:"tolerance" range:"(0,1)" doc:"L-BFGS stops when five iterations gain less than this share"`
}

// Defaults returns the C of scikit-learn.
func Defaults() Params { return Params{C: 1, Tolerance: 1e-6} }

// Fit returns a model of the log-odds of each relation. It makes no random choice.
func (p Params) Fit(ctx context.Context, task *dataset.Task, _ int64) (*linear.Model, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	x := sparse.New(task.Features)
	for _, e := range task.Train {
		for _, feature := range e.Features() {
			x.Append(feature, 1)
		}
		x.EndRow()
	}
	weights, intercepts, err := p.fit(ctx, x, task)
	return &linear.Model{Rule: linear.Sum, Classes: len(task.Relations), Weights: [][]float64{weights.Data}, Bias: intercepts}, err
}

// fit returns a row of weights for each column of x.
func (p Params) fit(ctx context.Context, x *sparse.Matrix, task *dataset.Task) (weights dense.Matrix, intercepts []float64, err error) {
	xt, merged := x.T().MergeParallelRows()
	x = xt.T()
	weights, intercepts = dense.New(len(merged), len(task.Relations)), make([]float64, len(task.Relations))
	err = parallel.For(len(task.Relations), func(r int) error {
		problem := newBinary(p.C, x, xt, func(i int) bool { return slices.Contains(task.Train[i].Labels, int32(r)) })
		w, err := lbfgs.Minimize(ctx, problem.objective, problem.start(), problem.curvature(), p.Tolerance)
		if err != nil {
			return err
		}
		for j, m := range merged {
			if m.Share != 0 {
				weights.Row(j)[r] = m.Share * w[m.Into]
			}
		}
		intercepts[r] = w[x.Cols]
		return nil
	})
	return weights, intercepts, err
}
