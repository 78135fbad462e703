package logistic

import (
	"math"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/sparse"
)

// inputs are the rows of a sparse matrix, followed by a few dense columns.
type inputs struct {
	x, xt *sparse.Matrix
	// added has the dense columns as its rows.
	added dense.Matrix
}

func (in inputs) cols() int { return in.x.Cols + in.added.Rows }

// binary is the problem of one relation. The intercept is the last weight.
type binary struct {
	inputs
	c float64
	// sign is −1 for a positive row and 1 for the others, so that the loss is log(1 + exp(sign·z)).
	sign      []float64
	positives float64
	// u and smallExp are room for objective, with a number for each row.
	u, smallExp []float64
}

func newBinary(c float64, in inputs, positive func(row int) bool) *binary {
	n := in.x.Rows()
	b := &binary{
		inputs:   in,
		c:        c,
		sign:     slices.Repeat([]float64{1}, n),
		u:        make([]float64, n),
		smallExp: make([]float64, n),
	}
	for i := range n {
		if positive(i) {
			b.sign[i] = -1
			b.positives++
		}
	}
	return b
}

// start has no weight but the intercept: the log-odds of a positive row, with half a row added to each side.
func (b *binary) start() []float64 {
	w := make([]float64, b.cols()+1)
	w[b.cols()] = math.Log((b.positives + 0.5) / (float64(len(b.sign)) - b.positives + 0.5))
	return w
}

// objective is C·Σ log(1 + eᵘ) + ‖w‖²/2 with u = sign·z, where z is a row's score. The norm leaves the intercept out.
func (b *binary) objective(w, gradient []float64) float64 {
	intercept := len(w) - 1
	b.x.MulVec(b.u, w)
	for j, weight := range w[b.x.Cols:intercept] {
		kernel.Axpy(weight, b.added.Row(j), b.u)
	}
	for i, z := range b.u {
		b.u[i] = b.sign[i] * (z + w[intercept])
		b.smallExp[i] = -math.Abs(b.u[i])
	}
	kernel.Exp(b.smallExp, 0)
	// log(1 + eᵘ) = max(u, 0) + log(1 + e^−|u|), and one logarithm serves a product of many.
	// No factor is above 2, so that this many cannot overflow.
	const factors = 256
	loss, product := 0.0, 1.0
	gradient[intercept] = 0
	for i, u := range b.u {
		small := b.smallExp[i]
		// The slope in z is C·sign·σ(u), and σ(u) is 1/(1 + small) for u ≥ 0 and small/(1 + small) below.
		slope := b.c * b.sign[i] / (1 + small)
		if u < 0 {
			slope *= small
		} else {
			loss += u
		}
		product *= 1 + small
		if i%factors == 0 {
			loss += math.Log(product)
			product = 1
		}
		b.u[i] = slope
		gradient[intercept] += slope
	}
	// b.u now holds the slopes, so the loss's gradient is the transposed inputs times b.u.
	b.xt.MulVec(gradient[:b.x.Cols], b.u)
	for j := range b.added.Rows {
		gradient[b.x.Cols+j] = kernel.Dot(b.added.Row(j), b.u)
	}
	kernel.Axpy(1, w[:intercept], gradient)
	return b.c*(loss+math.Log(product)) + kernel.Dot(w[:intercept], w)/2
}

// curvature guesses the Hessian's diagonal at the optimum, where the loss
// bends mostly near the bags of the rarer class.
func (b *binary) curvature() []float64 {
	const bend = 0.05 // a typical p·(1 − p) there
	each := b.c * bend * b.positives / float64(len(b.sign))
	curvature := make([]float64, b.cols()+1)
	for j := range b.x.Cols {
		_, values := b.xt.Row(j)
		curvature[j] = 1 + each*kernel.Dot(values, values)
	}
	for j := range b.added.Rows {
		curvature[b.x.Cols+j] = 1 + each*kernel.Dot(b.added.Row(j), b.added.Row(j))
	}
	curvature[b.cols()] = 1 + each*float64(len(b.sign))
	return curvature
}
