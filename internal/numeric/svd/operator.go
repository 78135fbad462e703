// Package svd finds the leading singular triplets of a matrix that is sparse
// plus low rank, without forming it.
package svd

import (
	"context"
	"math"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
	"repro/internal/numeric/sparse"
)

// Operator is the matrix left·rightᵀ + entries.
type Operator struct {
	left, right         dense.Matrix
	entries, transposed *sparse.Matrix
}

// Sparse returns the operator of a sparse matrix alone.
func Sparse(entries *sparse.Matrix) Operator {
	return Sum(dense.New(entries.Rows(), 0), dense.New(entries.Cols, 0), entries)
}

// Sum returns the operator left·rightᵀ + entries.
func Sum(left, right dense.Matrix, entries *sparse.Matrix) Operator {
	return Operator{left, right, entries, entries.T()}
}

// T returns the transposed operator.
func (a Operator) T() Operator { return Operator{a.right, a.left, a.transposed, a.entries} }

// Mul returns A·b.
func (a Operator) Mul(b dense.Matrix) dense.Matrix {
	c := dense.New(a.rows(), b.Cols)
	a.addMul(c, b)
	return c
}

func (a Operator) rows() int { return a.left.Rows }
func (a Operator) cols() int { return a.right.Rows }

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
		a.addMul(c.Columns(lo, hi), a.T().Mul(b.Columns(lo, hi).Clone()))
	})
	return c
}

// Chebyshev holds successive terms T_d(2·A·Aᵀ/top − I)·b. They stay bounded on
// eigenvalues up to top, and grow as fast as a polynomial can beyond it.
type Chebyshev struct {
	// Term is the term of the current degree. The caller may project it.
	Term     dense.Matrix
	previous dense.Matrix
	a        Operator
	top      float64
	degree   int
	scratch  []float64
}

// Chebyshev starts at degree 0, with a copy of b.
func (a Operator) Chebyshev(b dense.Matrix, top float64) *Chebyshev {
	return &Chebyshev{Term: b.Clone(), previous: dense.New(b.Rows, b.Cols), a: a, top: top, scratch: make([]float64, a.cols()*b.Cols)}
}

// Next raises the degree by one, by T₁ = x and T_{d+1} = 2x·T_d − T_{d−1}.
func (c *Chebyshev) Next() {
	factor := 2.0
	if c.degree == 0 {
		factor = 1
	}
	between := dense.Matrix{Rows: c.a.cols(), Cols: c.Term.Cols, Stride: c.Term.Cols, Data: c.scratch}
	clear(between.Data)
	c.a.T().addMul(between, c.Term)
	kernel.Combine(2*factor/c.top, between.Data, 0, between.Data)
	kernel.Combine(-factor, c.Term.Data, -1, c.previous.Data)
	c.a.addMul(c.previous, between)
	c.Term, c.previous = c.previous, c.Term
	c.degree++
}

// Triplets are singular values S, largest first, with their vectors as the columns of U and V.
type Triplets struct {
	U dense.Matrix
	S []float64
	V dense.Matrix
}

func (t Triplets) transposed() Triplets { return Triplets{t.V, t.S, t.U} }

// Dense returns the triplets of a small matrix whose values are above floor.
func Dense(ctx context.Context, a dense.Matrix, floor float64) (Triplets, error) {
	return ofTranspose(ctx, a.T(), floor)
}

// Project returns the triplets above floor of Q·Qᵀ·A, for orthonormal columns q.
func (a Operator) Project(ctx context.Context, q dense.Matrix, floor float64) (Triplets, error) {
	t, err := ofTranspose(ctx, a.T().Mul(q), floor)
	if err != nil {
		return Triplets{}, err
	}
	t.U = dense.Mul(q, t.U)
	return t, nil
}

// ofTranspose decomposes wᵀ through the eigenvectors of wᵀ·w.
func ofTranspose(ctx context.Context, w dense.Matrix, floor float64) (Triplets, error) {
	squares, vectors, err := dense.Eigen(ctx, dense.Gram(w))
	if err != nil {
		return Triplets{}, err
	}
	s, inverse := roots(squares[:countAbove(squares, floor*floor)])
	u := vectors.Columns(0, len(s))
	return Triplets{u, s, dense.Mul(w, u.Clone().ScaleColumns(inverse))}, nil
}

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
