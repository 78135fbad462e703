package solver

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"repro/internal/numeric/fullsvd"
)

// maxDenseCells keeps one dense SVD to a few minutes.
const maxDenseCells = 4_000_000

// denseEngine is the algorithm as printed, with a full SVD at each step. It is
// the oracle for the fast engine, and shares no arithmetic with it.
type denseEngine struct {
	Problem
	Params
	variant Variant
	// The features and the labels start at these columns of z, and the scores at this row.
	firstFeature, firstLabel, firstScored int

	z      *mat.Dense
	b      []float64
	sigma1 float64
}

func newDenseEngine(problem Problem, opts Options) (engine, error) {
	e := &denseEngine{
		Problem:     problem,
		Params:      opts.Params,
		variant:     opts.Variant,
		firstScored: opts.firstScored(problem),
		b:           make([]float64, problem.Labels),
	}
	if e.variant == Ones {
		e.firstFeature = 1
	}
	e.firstLabel = e.firstFeature + e.Features
	rows, cols := len(e.X), e.firstLabel+e.Labels
	if rows*cols > maxDenseCells {
		return nil, fmt.Errorf(`a %d × %d matrix is too large for the dense engine, `+
			`which takes up to %d cells; set engine = "fast"`, rows, cols, maxDenseCells)
	}
	e.z = mat.NewDense(rows, cols, nil)
	for i, features := range e.X {
		for _, j := range features {
			e.z.Set(i, e.firstFeature+int(j), 1)
		}
		for _, j := range e.labelsOf(i) {
			e.z.Set(i, e.firstLabel+int(j), 1)
		}
	}
	e.resetOnes(e.z)
	values, err := fullsvd.Values(e.z)
	if err != nil {
		return nil, err
	}
	e.sigma1 = values[0]
	return e, nil
}

func (e *denseEngine) largestSingularValue() float64 { return e.sigma1 }

func (e *denseEngine) step(_ context.Context, mu float64) (outcome, error) {
	next, rank, err := shrink(e.descend(), e.TauZ*mu)
	if err != nil {
		return outcome{}, err
	}
	if e.variant == Ones {
		e.resetOnes(next)
		values, err := fullsvd.Values(next)
		if err != nil {
			return outcome{}, err
		}
		rank = numericalRank(values)
	}
	var change mat.Dense
	change.Sub(next, e.z)
	// gonum's Norm(2) of a matrix is the Frobenius norm.
	settled := change.Norm(2)/max(1, e.z.Norm(2)) <= e.Tolerance
	e.z = next
	return outcome{rank: rank, settled: settled, scores: e.testScores}, nil
}

// descend takes the gradient step in b, and returns A, the gradient step from Z.
func (e *denseEngine) descend() *mat.Dense {
	omegaX, omegaY := float64(countOnes(e.X)), float64(countOnes(e.Y))
	// An observed cell has the loss log(1 + e⁻ᵘ), whose slope is −σ(−u). For a label, u = z + b.
	labelPull := func(i int, j int32) float64 {
		return e.Lambda / omegaY * sigmoid(-(e.z.At(i, e.firstLabel+int(j)) + e.b[j]))
	}
	if e.variant == Bias {
		b := slices.Clone(e.b) // every pull must see the old bias
		for i, labels := range e.Y {
			for _, j := range labels {
				b[j] += e.TauB * labelPull(i, j)
			}
		}
		e.b = b
	}
	a := mat.DenseCopyOf(e.z)
	for i, features := range e.X {
		row := a.RawRowView(i)
		for _, j := range features {
			row[e.firstFeature+int(j)] += e.TauZ / omegaX * sigmoid(-e.z.At(i, e.firstFeature+int(j)))
		}
		for _, j := range e.labelsOf(i) {
			row[e.firstLabel+int(j)] += e.TauZ * labelPull(i, j)
		}
	}
	return a
}

// shrink returns U·max(Σ − threshold, 0)·Vᵀ for a = U·Σ·Vᵀ, and its rank.
func shrink(a *mat.Dense, threshold float64) (*mat.Dense, int, error) {
	u, values, v, err := fullsvd.Thin(a)
	if err != nil {
		return nil, 0, err
	}
	rank := 0
	for i := range values {
		values[i] = max(values[i]-threshold, 0)
		if values[i] > 0 {
			rank++
		}
	}
	var scaled, product mat.Dense
	scaled.Apply(func(_, j int, x float64) float64 { return x * values[j] }, u)
	product.Mul(&scaled, v.T())
	return &product, rank, nil
}

// numericalRank counts the singular values that are more than rounding beside the first, which is the largest.
func numericalRank(values []float64) (rank int) {
	for _, value := range values {
		if value > numericalZero*values[0] {
			rank++
		}
	}
	return rank
}

func (e *denseEngine) resetOnes(z *mat.Dense) {
	if e.variant == Ones {
		for i := range e.X {
			z.Set(i, 0, 1)
		}
	}
}

func (e *denseEngine) testScores() []float64 {
	var scores []float64
	for i := e.firstScored; i < len(e.X); i++ {
		scores = append(scores, e.z.RawRowView(i)[e.firstLabel:]...)
	}
	return scores
}
