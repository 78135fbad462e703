// Package logistic is logistic regression on the 0/1 matrix that DRMC gets:
// the control that shows what the low rank adds.
package logistic

import (
	"context"
	"math"
	"slices"

	"repro/baselines/internal/lbfgs"
	"repro/dataset"
	"repro/internal/param"
	"repro/metrics"
)

// Params set up one binary model for each relation, which minimises
// C·Σ log-loss + ‖w‖²/2, with an intercept that is not penalised.
type Params struct {
	C         float64 `json:"c" range:"(0,1e9]" doc:"weight C of the loss against the penalty"`
	Tolerance float64 `json:"tolerance" range:"(0,1)" doc:"L-BFGS stops when five iterations gain less than this share"`
}

// Defaults returns the C of scikit-learn.
func Defaults() Params { return Params{C: 1, Tolerance: 1e-6} }

// Predict returns the log-odds of every test bag and relation. It makes no random choice.
func (p Params) Predict(ctx context.Context, task *dataset.Task, _ int64) ([]metrics.Prediction, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	problem := binary{c: p.C, positive: make([]bool, len(task.Train))}
	for _, e := range task.Train {
		problem.rows = append(problem.rows, e.Features())
	}
	var test [][]int32
	for _, bag := range task.Test {
		test = append(test, bag.Features())
	}
	relations := len(task.Relations)
	scores := make([]float64, len(test)*relations)
	for r := range relations {
		for i, e := range task.Train {
			problem.positive[i] = slices.Contains(e.Labels, int32(r))
		}
		w, err := lbfgs.Minimize(ctx, problem.objective, problem.curvature(task.Features), p.Tolerance)
		if err != nil {
			return nil, err
		}
		for i, row := range test {
			scores[i*relations+r] = logOdds(w, row)
		}
	}
	return metrics.Cells(scores, relations), nil
}

// binary is the problem of one relation. The intercept is the last weight.
type binary struct {
	c        float64
	rows     [][]int32
	positive []bool
}

func logOdds(w []float64, row []int32) float64 {
	z := w[len(w)-1]
	for _, j := range row {
		z += w[j]
	}
	return z
}

func (b binary) objective(w, gradient []float64) float64 {
	intercept := len(w) - 1
	var value float64
	for j, x := range w[:intercept] {
		value, gradient[j] = value+x*x/2, x
	}
	gradient[intercept] = 0
	for i, row := range b.rows {
		sign := 1.0
		if b.positive[i] {
			sign = -1
		}
		// The loss is log(1 + eᵘ), in a form that cannot overflow.
		u := sign * logOdds(w, row)
		small := math.Exp(-math.Abs(u))
		value += b.c * (max(u, 0) + math.Log1p(small))
		slope := b.c * sign / (1 + small)
		if u < 0 {
			slope *= small
		}
		gradient[intercept] += slope
		for _, j := range row {
			gradient[j] += slope
		}
	}
	return value
}

// curvature guesses the Hessian's diagonal at the optimum, where the loss
// bends mostly near the bags of the rarer class.
func (b binary) curvature(features int) []float64 {
	const bend = 0.05
	positives := 0.0
	for _, positive := range b.positive {
		if positive {
			positives++
		}
	}
	each := b.c * bend * positives / float64(len(b.rows))
	curvature := slices.Repeat([]float64{1}, features+1)
	for _, row := range b.rows {
		curvature[features] += each
		for _, j := range row {
			curvature[j] += each
		}
	}
	return curvature
}
