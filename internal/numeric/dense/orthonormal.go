package dense

import (
	"errors"
	"math"
	"math/rand/v2"

	"repro/internal/numeric/kernel"
)

// Orthonormal returns a matrix of a's shape whose orthonormal columns span at
// least those of a. Random directions stand in for dependent columns. It may
// overwrite a, which must not be wider than tall.
//
// The method is Cholesky QR, which loses orthogonality as the inverse of its
// smallest pivot, and so is repeated until that pivot is large.
func Orthonormal(a Matrix, rng *rand.Rand) (Matrix, error) {
	const maxPasses, safePivot = 12, 1e-2
	for range maxPasses {
		gram := Gram(a)
		if norm := gram.Norm(); math.IsNaN(norm) || math.IsInf(norm, 0) {
			return Matrix{}, ErrNotFinite
		}
		inverse, pivot, dependent := inverseCholesky(gram)
		// With aᵀ·a = L·Lᵀ, the columns of a·L⁻ᵀ are orthonormal.
		a = product(a.plain(), inverse.transposed(), upperFactor)
		for _, j := range dependent {
			a.Columns(j, j+1).Set(Random(a.Rows, 1, rng))
		}
		if pivot >= safePivot {
			return a, nil
		}
	}
	return Matrix{}, errors.New("the columns could not be made orthonormal")
}

// inverseCholesky returns L⁻¹ for gram = L·Lᵀ, the smallest pivot relative to
// its diagonal entry, and the columns left out because their pivot is rounding noise.
func inverseCholesky(gram Matrix) (inverse Matrix, smallest float64, dependent []int) {
	const noise = 1e-13
	n := gram.Rows
	inverse = New(n, n)
	smallest = 1
	factor := make([]float64, n)
	for j := range n {
		column, row := gram.Row(j), inverse.Row(j)
		// factor[:j] becomes row j of L, left of its diagonal, whose square is the pivot.
		for i := range j {
			factor[i] = kernel.Dot(inverse.Row(i)[:i+1], column)
		}
		pivot := column[j] - kernel.Dot(factor[:j], factor)
		if pivot <= noise*column[j] {
			dependent = append(dependent, j)
			smallest = 0
			continue
		}
		smallest = min(smallest, pivot/column[j])
		// Row j of L⁻¹ follows from L·L⁻¹ = I and the rows above it.
		row[j] = 1 / math.Sqrt(pivot)
		for i := range j {
			kernel.Axpy(-factor[i]*row[j], inverse.Row(i)[:i+1], row)
		}
	}
	return inverse, smallest, dependent
}

// Deflate removes from m its part in the span of the orthonormal columns of q.
func (m Matrix) Deflate(q Matrix) { m.AddMul(-1, q, TMul(q, m)) }

// Orthogonalize removes from x its part in the span of the orthonormal columns
// of q, to working precision, and returns the length of what is left.
func Orthogonalize(x []float64, q Matrix) float64 {
	for range 2 { // the second pass removes what rounding left in the first
		along := make([]float64, q.Cols)
		for i, v := range x {
			kernel.Axpy(v, q.Row(i), along)
		}
		for i := range x {
			x[i] -= kernel.Dot(q.Row(i), along)
		}
	}
	return math.Sqrt(kernel.Dot(x, x))
}
