// Package lbfgs minimises smooth convex functions with gonum's L-BFGS.
package lbfgs

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// Objective returns its value at x, and writes its gradient there.
type Objective func(x, gradient []float64) float64

const (
	// window is the number of iterations whose gain is held against the tolerance.
	window = 5
	// memory is the number of past steps from which L-BFGS estimates the Hessian.
	memory = 5
)

// Minimize goes from start, or from zero if that is nil, and stops once five
// iterations together lower the value by less than the given share of it.
// Curvature estimates the diagonal of the Hessian, by which the variables are scaled.
func Minimize(ctx context.Context, f Objective, start, curvature []float64, tolerance float64) ([]float64, error) {
	if len(curvature) == 0 {
		return nil, nil
	}
	s := newScaled(f, curvature)
	problem := optimize.Problem{
		Func: func(u []float64) float64 {
			s.evaluate(u)
			return s.value
		},
		Grad: func(gradient, u []float64) {
			s.evaluate(u)
			floats.MulTo(gradient, s.gradient, s.scale)
		},
		Status: func() (optimize.Status, error) {
			return optimize.NotTerminated, ctx.Err()
		},
	}
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Relative: tolerance, Iterations: window}}
	// NaN turns gonum's test of the gradient off, which takes a fifth of the time.
	method := &optimize.LBFGS{Store: memory, GradStopThreshold: math.NaN()}
	u := make([]float64, len(curvature))
	if start != nil {
		floats.DivTo(u, start, s.scale)
	}
	result, err := optimize.Minimize(problem, u, settings, method)
	if err != nil {
		// Next to the optimum, rounding ends the line search before the test above does.
		arrived := ctx.Err() == nil && result != nil && s.stationary(result.X)
		if !arrived {
			return nil, fmt.Errorf("L-BFGS: %w", err)
		}
	}
	floats.Mul(result.X, s.scale)
	return result.X, nil
}
