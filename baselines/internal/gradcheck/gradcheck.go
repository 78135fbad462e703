// Package gradcheck tests gradients against finite differences.
package gradcheck

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"repro/baselines/internal/lbfgs"
)

// AtRandom checks an objective of n variables at a seeded point.
func AtRandom(t *testing.T, f lbfgs.Objective, n int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	x, gradient := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	f(x, gradient)
	Compare(t, gradient, func(x []float64) float64 { return f(x, make([]float64, n)) }, x)
}

// Compare checks the gradient of f at x.
func Compare(t *testing.T, gradient []float64, f func([]float64) float64, x []float64) {
	t.Helper()
	for i, want := range fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central}) {
		if !(math.Abs(gradient[i]-want) <= 1e-6*max(1, math.Abs(want))) {
			t.Errorf("derivative %d is %v, but finite differences give %v", i, gradient[i], want)
		}
	}
}
