// Package converged completes the matrix of features and labels to the optimum of
//
//	½‖Z_X − X‖² + λ Σ log(1 + exp(−y·(z/s + b))) + μ‖Z‖_*,
//
// where the sum runs over all label cells of the training rows, y is ±1, and s is the scale of the label
// columns. Unlike DRMC it observes the zeros, as Goldberg et al. (2010) do. docs/method.md describes the method.
package converged

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/sparse"
	"repro/internal/numeric/svd"
)

// Problem has the training rows of X first, and their labels.
type Problem struct {
	X      *sparse.Matrix
	Y      [][]int32
	Labels int
}

// Settings are the weights of the objective, and when to stop.
type Settings struct {
	Lambda, Scale, Tolerance float64
	// Mus falls to the objective's μ. The others only lead up to it.
	Mus []Mu
	// MaxSteps bounds the steps at each μ.
	MaxSteps int
}

// Mu is a value of μ, with about the number of singular values above it.
type Mu struct {
	Value float64
	Rank  int
}

// Solution is the optimum.
type Solution struct {
	// Z is U·diag(S)·Vᵀ, and V has the features' rows and then the labels'.
	Z    svd.Triplets
	Bias []float64
	// Residual is how far 0 is from the objective's subdifferential, relative to the gradient.
	Residual float64
	Steps    int
	// Map needs the objective's μ and s.
	mu, scale float64
}

// Solve is Douglas–Rachford splitting on the label columns T, with Anderson's
// acceleration. Its first half, with a step of 1, minimises over Z_X exactly:
// it shrinks the singular values of [X T], which is sparse plus low rank.
func Solve(ctx context.Context, p Problem, s Settings, rng *rand.Rand) (*Solution, error) {
	const roughly = 0.1 // the tolerance of a μ that only leads up to the last
	w := newWalk(p, s, rng)
	var solution *Solution
	for i, mu := range s.Mus {
		tolerance := max(roughly, s.Tolerance)
		if i == len(s.Mus)-1 {
			tolerance = s.Tolerance
		}
		var err error
		solution, err = w.converge(ctx, mu, tolerance)
		if err != nil {
			return nil, err
		}
	}
	if !(solution.Residual <= s.Tolerance) { // a NaN fails too
		return nil, fmt.Errorf("the optimality residual is still %.2g after %d steps; raise max_steps or tolerance",
			solution.Residual, solution.Steps)
	}
	return solution, nil
}

// walk is the state that carries over from one μ to the next.
type walk struct {
	Settings
	loss *labelLoss
	// [X T] is x + t·unitsᵀ: x is X with empty label columns, and units has a unit vector for each of those.
	x        *sparse.Matrix
	t, units dense.Matrix
	tracker  svd.Tracker
	steps    int
}

func newWalk(p Problem, s Settings, rng *rand.Rand) *walk {
	x := *p.X
	x.Cols += p.Labels
	w := &walk{
		Settings: s,
		loss:     newLabelLoss(p, s),
		x:        &x,
		t:        dense.New(x.Rows(), p.Labels),
		units:    dense.New(x.Cols, p.Labels),
		tracker:  svd.Tracker{Rand: rng},
	}
	for j := range p.Labels {
		w.units.Row(p.X.Cols + j)[j] = 1
	}
	return w
}

// converge repeats T ← T + prox(2·Z_Y − T) − Z_Y, where Z is [X T] with its singular values lowered by μ.
// It returns at MaxSteps too, with whatever residual it has then.
func (w *walk) converge(ctx context.Context, mu Mu, tolerance float64) (*Solution, error) {
	var mixer anderson
	for step := 1; ; step++ {
		a := svd.Sum(w.t, w.units, w.x)
		triplets, inexact, err := w.tracker.Next(ctx, a, mu.Value, mu.Rank)
		if err != nil {
			return nil, err
		}
		floats.AddConst(-mu.Value, triplets.S)
		labelRows := triplets.V.Slice(w.x.Cols-w.t.Cols, w.x.Cols)
		z := dense.MulT(triplets.U, labelRows.Clone().ScaleColumns(triplets.S)) // Z_Y

		reflected := z.Clone()
		floats.Scale(2, reflected.Data)
		reflected.Add(-1, w.t)
		move := w.loss.prox(reflected)
		move.Add(-1, z)

		// The singular vectors must be as exact as the rest. Their error counts against ‖μ·U·Vᵀ‖ = μ·√rank.
		rank := max(1, len(triplets.S))
		residual := max(w.residual(z), inexact/(mu.Value*math.Sqrt(float64(rank))))
		w.steps++
		if residual <= tolerance || step == w.MaxSteps {
			return &Solution{
				Z:        triplets,
				Bias:     slices.Clone(w.loss.bias),
				Residual: residual,
				Steps:    w.steps,
				mu:       mu.Value,
				scale:    w.Scale,
			}, nil
		}
		mixer.advance(w.t.Data, move.Data)
	}
}

// residual is how far 0 is from the subdifferential at a Z with the label columns z, relative to the labels' gradient.
// [X T] − Z lies in μ·∂‖Z‖_*, and its feature columns cancel the gradient in Z_X.
// So what is left is T − Z_Y plus the labels' gradient, and the slope in the bias.
func (w *walk) residual(z dense.Matrix) float64 {
	const leastGradient = 1e-12 // as a share of λ/s, the most that one cell can have
	left, biasSlope := w.loss.gradient(z)
	size := max(left.Norm(), leastGradient*w.Lambda/w.Scale)
	left.Add(1, w.t)
	left.Add(-1, z)
	return math.Hypot(left.Norm(), biasSlope) / size
}

// Map returns the weights that give a row without labels its log-odds, less the bias.
// At the optimum such a row is z = [x z]·W with W = V·diag(S/(S + μ))·V_Yᵀ, so z = x·W_X·(I − W_Y)⁻¹.
func (s *Solution) Map() (dense.Matrix, error) {
	v := s.Z.V
	features := v.Rows - len(s.Bias)
	kept := make([]float64, len(s.Z.S))
	for i, value := range s.Z.S {
		kept[i] = value / (value + s.mu)
	}
	w := dense.MulT(v, v.Slice(features, v.Rows).Clone().ScaleColumns(kept))
	wX, wY := w.Slice(0, features), w.Slice(features, w.Rows)
	// W_Y is symmetric, so its eigenvalues give the inverse. Dividing by s turns z into log-odds.
	values, vectors, err := dense.Eigen(context.Background(), wY)
	if err != nil {
		return dense.Matrix{}, err
	}
	for i, value := range values {
		values[i] = 1 / (1 - value) / s.scale
	}
	inverse := dense.MulT(vectors.Clone().ScaleColumns(values), vectors)
	return dense.Mul(wX, inverse), nil
}
