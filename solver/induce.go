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
	const tolerance = 1e-3 // what the gradient adds cannot be mapped, and is about this large
	iterations := 300
	if step.Estimate {
		iterations = 40
	}
	residual := dense.Matrix{Rows: len(p.X), Cols: p.Labels, Stride: p.Labels, Data: step.Scores()}
	start, bias, last := residual.Norm(), make([]float64, p.Labels), len(p.X)-1
	biasKnown := variant == Bias || last >= len(p.Y) && len(p.X[last]) == 0
	if biasKnown && variant == Ones {
		copy(bias, residual.Row(last))
		for i := range residual.Rows {
			kernel.Axpy(-1, bias, residual.Row(i))
		}
	}
	z0 := sparse.New(1 + p.Features + p.Labels)
	for i, features := range p.X {
		if !biasKnown {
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
	z0t := z0.T()
	w, slope := dense.New(z0.Cols, p.Labels), z0t.Mul(residual)
	direction, image := slope.Clone(), dense.New(residual.Rows, p.Labels)
	size := square(slope.Norm())
	// All labels take the same steps, as one long vector.
	for ; iterations > 0 && size > 0 && residual.Norm() > tolerance*start; iterations-- {
		if err := ctx.Err(); err != nil {
			return Map{}, err
		}
		clear(image.Data)
		z0.AddMul(image, direction)
		length := size / square(image.Norm())
		kernel.Axpy(length, direction.Data, w.Data)
		kernel.Axpy(-length, image.Data, residual.Data)
		clear(slope.Data)
		z0t.AddMul(slope, residual)
		previous := size
		if size = square(slope.Norm()); size < 1e-20*square(start) { // a least-squares solution
			break
		}
		kernel.Combine(1, slope.Data, size/previous, direction.Data)
	}
	kernel.Axpy(1, w.Row(0), bias)
	return Map{Weights: w.Data[p.Labels : (1+p.Features)*p.Labels], Bias: bias}, nil
}
