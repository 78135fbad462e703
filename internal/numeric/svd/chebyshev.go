package svd

import (
	"context"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
)

// Chebyshev holds successive terms T_d(2·A·Aᵀ/top − I)·b. They stay bounded on
// eigenvalues up to top, and grow as fast as a polynomial can beyond it.
type Chebyshev struct {
	// Term is the term of the current degree. The caller may project it.
	Term     dense.Matrix
	previous dense.Matrix
	a        Operator
	top      float64
	degree   int
	// between is room for Aᵀ·Term.
	between dense.Matrix
}

// Chebyshev starts at degree 0, with a copy of b.
func (a Operator) Chebyshev(b dense.Matrix, top float64) *Chebyshev {
	return &Chebyshev{
		Term:     b.Clone(),
		previous: dense.New(b.Rows, b.Cols),
		a:        a,
		top:      top,
		between:  dense.View(a.cols(), b.Cols, make([]float64, a.cols()*b.Cols)),
	}
}

// Next raises the degree by one, by T₁ = x and T_{d+1} = 2x·T_d − T_{d−1}.
func (c *Chebyshev) Next() {
	factor := 2.0
	if c.degree == 0 {
		factor = 1
	}
	// The new term is A·(2·factor/top)·Aᵀ·Term − factor·Term − previous, and is built in the place of previous.
	clear(c.between.Data)
	c.a.T().addMul(c.between, c.Term)
	kernel.Combine(2*factor/c.top, c.between.Data, 0, c.between.Data)
	kernel.Combine(-factor, c.Term.Data, -1, c.previous.Data)
	c.a.addMul(c.previous, c.between)
	c.Term, c.previous = c.previous, c.Term
	c.degree++
}

// filter replaces a block by its Chebyshev term of some degree, in which the eigenvectors above top weigh more.
func (a Operator) filter(ctx context.Context, block dense.Matrix, top float64, degree int) {
	parallel.Ranges(block.Cols, stripCols, func(lo, hi int) {
		terms := a.Chebyshev(block.Columns(lo, hi), top)
		for d := 0; d < degree && ctx.Err() == nil; d++ {
			terms.Next()
		}
		block.Columns(lo, hi).Set(terms.Term)
	})
}
