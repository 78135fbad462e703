package solver

import (
	"context"
	"math/rand/v2"

	"repro/internal/numeric/svd"
)

// GradientAtZero returns the spectral norm of the loss's gradient at Z = 0 and b = 0,
// for DRMC-b. If that is at most μ, then Z = 0 minimises the paper's objective:
// a larger b, where the optimum lies, only shrinks the gradient's entries, which share one sign.
func GradientAtZero(ctx context.Context, p Problem, params Params) (float64, error) {
	if err := p.check(); err != nil {
		return 0, err
	}
	// With these step sizes, A − Z is minus the gradient, and b stays 0.
	params.TauZ, params.TauB = 1, 0
	m := merge(p, Options{Variant: Bias, Params: params})
	gradient := m.gradient(make([]float64, len(m.z0.Values)), make([]float64, p.Labels))
	request := svd.Request{Count: 1, Expected: 1, Tolerance: stepTolerance, Rand: rand.New(rand.NewPCG(0, 0))}
	top, err := svd.Sparse(m.z0.With(gradient)).Leading(ctx, request)
	if err != nil || len(top.S) == 0 {
		return 0, err
	}
	return top.S[0], nil
}
