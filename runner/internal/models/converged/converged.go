// Package converged completes the matrix of features and labels to the optimum of
//
//	½‖Z_X − X‖² + λ Σ log(1 + exp(−y·(z/s + b))) + μ‖Z‖_*,
//
// where the sum runs over all label cells of the training rows, y is ±1, and s is the scale of the label
// columns. Unlike DRMC it observes the zeros, as Goldberg et al. (2010) do. docs/method.md derives the method.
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
	mu       float64
	scale    float64
}

// Solve is Douglas–Rachford splitting on the label columns T, with Anderson's
// acceleration. Its first half, with a step of 1, minimises over Z_X exactly:
// it shrinks the singular values of [X T], which is sparse plus low rank.
func Solve(ctx context.Context, p Problem, s Settings, rng *rand.Rand) (*Solution, error) {
	const roughly = 0.1
	w := newWalk(p, s, rng)
	var solution *Solution
	for i, mu := range s.Mus {
		tolerance := max(roughly, s.Tolerance)
		if i == len(s.Mus)-1 {
			tolerance = s.Tolerance
		}
		var err error
		if solution, err = w.converge(ctx, mu, tolerance); err != nil {
			return nil, err
		}
	}
	if !(solution.Residual <= s.Tolerance) {
		return nil, fmt.Errorf("the optimality residual is still %.2g after %d steps; raise max_steps or tolerance", solution.Residual, solution.Steps)
	}
	return solution, nil
}

type walk struct {
	Settings
	loss    *labelLoss
	x       *sparse.Matrix
	units   dense.Matrix
	t       dense.Matrix
	tracker svd.Tracker
	steps   int
}

func newWalk(p Problem, s Settings, rng *rand.Rand) *walk {
	x := *p.X
	x.Cols += p.Labels
	w := &walk{Settings: s, loss: newLabelLoss(p, s), x: &x, units: dense.New(x.Cols, p.Labels), t: dense.New(x.Rows(), p.Labels), tracker: svd.Tracker{Rand: rng}}
	for j := range p.Labels {
		w.units.Row(p.X.Cols + j)[j] = 1
	}
	return w
}

func (w *walk) converge(ctx context.Context, mu Mu, tolerance float64) (*Solution, error) {
	var mixer anderson
	for step := 1; ; step++ {
		a := svd.Sum(w.t, w.units, w.x)
		triplets, inexact, err := w.tracker.Next(ctx, a, mu.Value, mu.Rank)
		if err != nil {
			return nil, err
		}
		floats.AddConst(-mu.Value, triplets.S)
		z := dense.MulT(triplets.U, triplets.V.Slice(w.x.Cols-w.t.Cols, w.x.Cols).Clone().ScaleColumns(triplets.S))

		reflected := z.Clone()
		floats.Scale(2, reflected.Data)
		reflected.Add(-1, w.t)
		move := w.loss.prox(reflected)
		move.Add(-1, z)

		// [X T] − Z is in μ·∂‖Z‖_*, and minus the gradient in Z_X. So what is left is T − Z_Y plus the labels' gradient.
		left, biasSlope := w.loss.gradient(z)
		size := max(left.Norm(), 1e-12*w.Lambda/w.Scale)
		left.Add(1, w.t)
		left.Add(-1, z)
		residual := max(math.Hypot(left.Norm(), biasSlope)/size, inexact/(mu.Value*math.Sqrt(float64(max(1, len(triplets.S))))))
		if w.steps++; residual <= tolerance || step == w.MaxSteps {
			return &Solution{triplets, slices.Clone(w.loss.bias), residual, w.steps, mu.Value, w.Scale}, nil
		}
		mixer.advance(w.t.Data, move.Data)
	}
}

// Map returns the weights that give a row without labels its log-odds, less the bias.
// At the optimum such a row is z = [x z]·W with W = V·diag(S/(S + μ))·V_Yᵀ, so z = x·W_X·(I − W_Y)⁻¹.
func (s *Solution) Map() (dense.Matrix, error) {
	labels, v := len(s.Bias), s.Z.V
	kept := make([]float64, len(s.Z.S))
	for i, value := range s.Z.S {
		kept[i] = value / (value + s.mu)
	}
	w := dense.MulT(v, v.Slice(v.Rows-labels, v.Rows).Clone().ScaleColumns(kept))
	values, vectors, err := dense.Eigen(context.Background(), w.Slice(w.Rows-labels, w.Rows).Clone())
	if err != nil {
		return dense.Matrix{}, err
	}
	for i, value := range values {
		values[i] = 1 / (1 - value) / s.scale
	}
	return dense.Mul(w.Slice(0, w.Rows-labels), dense.MulT(vectors.Clone().ScaleColumns(values), vectors)), nil
}
