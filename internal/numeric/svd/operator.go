// Package svd finds the leading singular triplets of a matrix that is sparse
// plus low rank, without forming it.
package svd

import (
	"context"
	"math"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/parallel"
	"repro/internal/numeric/sparse"
)

// Operator is the matrix A = left·rightᵀ + entries.
type Operator struct {
	left, right         dense.Matrix
	entries, transposed factor
}

// factor is a sparse matrix that can add its product with b to c.
type factor interface{ AddMul(c, b dense.Matrix) }

// implicitT is the transpose of a matrix, which is never formed.
type implicitT struct{ of *sparse.Matrix }

func (t implicitT) AddMul(c, b dense.Matrix) { t.of.AddTMul(c, b) }

// isTall reports whether products with a matrix's transpose are quicker without forming it.
func isTall(m *sparse.Matrix) bool { return m.Rows() > 3*m.Cols }

// Sparse returns the operator of a sparse matrix alone.
func Sparse(entries *sparse.Matrix) Operator {
	return Sum(dense.New(entries.Rows(), 0), dense.New(entries.Cols, 0), entries)
}

// Sum returns the operator left·rightᵀ + entries.
func Sum(left, right dense.Matrix, entries *sparse.Matrix) Operator {
	if isTall(entries) {
		return Operator{left: left, right: right, entries: entries, transposed: implicitT{of: entries}}
	}
	return Operator{left: left, right: right, entries: entries, transposed: entries.T()}
}

// Sums returns a function that is Sum for the entries pattern.With(values). It is quicker if it is called often.
func Sums(pattern *sparse.Matrix) func(left, right dense.Matrix, values []float64) Operator {
	if isTall(pattern) {
		return func(left, right dense.Matrix, values []float64) Operator {
			return Sum(left, right, pattern.With(values))
		}
	}
	transpose := pattern.Transposer()
	return func(left, right dense.Matrix, values []float64) Operator {
		return Operator{left: left, right: right, entries: pattern.With(values), transposed: transpose(values)}
	}
}

// T returns the transposed operator.
func (a Operator) T() Operator {
	return Operator{left: a.right, right: a.left, entries: a.transposed, transposed: a.entries}
}

// Mul returns A·b.
func (a Operator) Mul(b dense.Matrix) dense.Matrix {
	c := dense.New(a.rows(), b.Cols)
	a.addMul(c, b)
	return c
}

func (a Operator) rows() int { return a.left.Rows }
func (a Operator) cols() int { return a.right.Rows }

// addMul adds A·b to c.
func (a Operator) addMul(c, b dense.Matrix) {
	a.entries.AddMul(c, b)
	if a.left.Cols > 0 {
		c.AddMul(1, a.left, dense.TMul(a.right, b))
	}
}

// stripCols is how many vectors go through A·Aᵀ together, few enough to stay in the cache.
const stripCols = 32

// gram returns A·Aᵀ·b.
func (a Operator) gram(b dense.Matrix) dense.Matrix {
	c := dense.New(b.Rows, b.Cols)
	parallel.Ranges(b.Cols, stripCols, func(lo, hi int) {
		strip, releaseStrip := dense.Scratch(b.Rows, hi-lo)
		defer releaseStrip()
		between, releaseBetween := dense.Scratch(a.cols(), hi-lo)
		defer releaseBetween()
		strip.Set(b.Columns(lo, hi))
		a.T().addMul(between, strip)
		a.addMul(c.Columns(lo, hi), between)
	})
	return c
}

// Triplets are singular values S, largest first, with their vectors as the columns of U and V.
type Triplets struct {
	U dense.Matrix
	S []float64
	V dense.Matrix
}

func (t Triplets) transposed() Triplets { return Triplets{U: t.V, S: t.S, V: t.U} }

// Dense returns the triplets of a small matrix whose values are above floor.
func Dense(ctx context.Context, a dense.Matrix, floor float64) (Triplets, error) {
	return ofTranspose(ctx, a.T(), floor)
}

// Project returns the triplets above floor of Q·Qᵀ·A, for orthonormal columns q.
func (a Operator) Project(ctx context.Context, q dense.Matrix, floor float64) (Triplets, error) {
	w, release := dense.Scratch(a.cols(), q.Cols)
	defer release()
	a.T().addMul(w, q)
	t, err := ofTranspose(ctx, w, floor)
	if err != nil {
		return Triplets{}, err
	}
	t.U = dense.Mul(q, t.U)
	return t, nil
}

// GramWithin returns Qᵀ·A·Aᵀ·Q.
func (a Operator) GramWithin(q dense.Matrix) dense.Matrix { return dense.TMulSymmetric(q, a.gram(q)) }

// OfGram returns the singular values of a matrix W, largest first, and its left singular vectors.
// It takes W·Wᵀ.
func OfGram(ctx context.Context, gram dense.Matrix) (values []float64, vectors dense.Matrix, err error) {
	squares, vectors, err := dense.Eigen(ctx, gram)
	for _, square := range squares {
		values = append(values, math.Sqrt(max(square, 0)))
	}
	return values, vectors, err
}

// ofTranspose decomposes wᵀ through the eigenvectors of wᵀ·w, which are its U. Then V = w·U·S⁻¹.
func ofTranspose(ctx context.Context, w dense.Matrix, floor float64) (Triplets, error) {
	squares, vectors, err := dense.Eigen(ctx, dense.Gram(w))
	if err != nil {
		return Triplets{}, err
	}
	s, inverse := roots(squares[:countAbove(squares, floor*floor)])
	u := vectors.Columns(0, len(s))
	v := dense.Mul(w, u.Clone().ScaleColumns(inverse))
	return Triplets{U: u, S: s, V: v}, nil
}

// roots turns eigenvalues of A·Aᵀ into singular values of A, and gives their inverses too.
func roots(squares []float64) (s, inverse []float64) {
	s, inverse = make([]float64, len(squares)), make([]float64, len(squares))
	for i, square := range squares {
		s[i] = math.Sqrt(square)
		inverse[i] = 1 / s[i]
	}
	return s, inverse
}

func countAbove(falling []float64, floor float64) int {
	n := 0
	for n < len(falling) && falling[n] > floor {
		n++
	}
	return n
}
