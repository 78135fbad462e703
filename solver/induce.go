package solver

import (
	"context"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/sparse"
)

// Map scores a row that was not in the matrix: x·Weights + Bias.
type Map struct {
	// Weights has a row of Labels numbers for each feature.
	Weights, Bias []float64
}

// Induce returns the linear map that a step implies. Each step multiplies the
// rows of Z by one matrix, but for the small gradient, so the label columns of Z
// are Z₀·W for some W; a row with no labels then gets x·W. The step's Scores must
// cover all rows, as with Options.AllRows. W is the least solution, by conjugate gradients.
//
// For DRMC-1, the training rows alone may not tell the bias from the labels' weights: with one
// label each, Y sums to the ones. If the last row has neither labels nor features, its scores are the bias.
func (p Problem) Induce(ctx context.Context, variant Variant, step Step) (Map, error) {
	iterations := exactIterations
	if step.Estimate {
		iterations = estimateIterations
	}
	scores := dense.View(len(p.X), p.Labels, step.Scores())
	size := scores.Norm()

	bias := make([]float64, p.Labels)
	last := len(p.X) - 1
	lastIsBlank := last >= len(p.Y) && len(p.X[last]) == 0
	if variant == Ones && lastIsBlank {
		copy(bias, scores.Row(last))
		for i := range scores.Rows {
			kernel.Axpy(-1, bias, scores.Row(i))
		}
	}
	fitBias := variant != Bias && !lastIsBlank

	w, err := leastSquares(ctx, p.startMatrix(fitBias), scores, size, iterations)
	if err != nil {
		return Map{}, err
	}
	// The rows of W belong to the ones, the features and the labels. A new row has no labels.
	kernel.Axpy(1, w.Row(0), bias)
	return Map{Weights: w.Data[p.Labels : (1+p.Features)*p.Labels], Bias: bias}, nil
}

// These bound the iterations of Induce. Scores that are only an estimate deserve fewer.
const (
	exactIterations    = 300
	estimateIterations = 40
)

// startMatrix returns [1 X Y], or without the ones [0 X Y].
func (p Problem) startMatrix(ones bool) *sparse.Matrix {
	z0 := sparse.New(1 + p.Features + p.Labels)
	for i, features := range p.X {
		if ones {
			z0.Append(0, 1)
		}
		for _, j := range features {
			z0.Append(1+j, 1)
		}
		for _, j := range p.labelsOf(i) {
			z0.Append(1+int32(p.Features)+j, 1)
		}
		z0.EndRow()
	}
	return z0
}

// leastSquares returns the shortest W that minimises ‖z0·W − residual‖, by conjugate gradients on the normal
// equations from W = 0. It overwrites residual with what is left, and stops once that is small beside size.
func leastSquares(
	ctx context.Context, z0 *sparse.Matrix, residual dense.Matrix, size float64, iterations int,
) (dense.Matrix, error) {
	const (
		tolerance = 1e-3  // what the gradient adds cannot be mapped, and is about this large
		flat      = 1e-20 // a squared slope this small beside size² means that no W does better
	)
	z0t := z0.T()
	w := dense.New(z0.Cols, residual.Cols)
	slope := z0t.Mul(residual)
	squaredSlope := square(slope.Norm())
	direction := slope.Clone()
	image := dense.New(residual.Rows, residual.Cols)
	// All labels take the same steps, as one long vector.
	for ; iterations > 0 && squaredSlope > 0 && residual.Norm() > tolerance*size; iterations-- {
		if err := ctx.Err(); err != nil {
			return dense.Matrix{}, err
		}
		// Go to the minimum along the direction.
		clear(image.Data)
		z0.AddMul(image, direction)
		length := squaredSlope / square(image.Norm())
		kernel.Axpy(length, direction.Data, w.Data)
		kernel.Axpy(-length, image.Data, residual.Data)

		// The next direction is the new slope, made conjugate to the directions before it.
		clear(slope.Data)
		z0t.AddMul(slope, residual)
		previous := squaredSlope
		squaredSlope = square(slope.Norm())
		if squaredSlope < flat*square(size) {
			break
		}
		kernel.Combine(1, slope.Data, squaredSlope/previous, direction.Data)
	}
	return w, nil
}
