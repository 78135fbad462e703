package svd

import (
	"context"
	"math"
	"math/rand/v2"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/parallel"
)

// Tracker follows the triplets above a floor, of a matrix that changes a little
// from call to call. Each call takes one pass of Leading, so the triplets converge as the matrix does.
type Tracker struct {
	Rand  *rand.Rand
	pairs ritzPairs
}

// Next returns the triplets, and ‖A·V − U·S‖_F, which is 0 if they are exact. It is
// infinite while the block has not yet shown that it holds all of them.
func (t *Tracker) Next(ctx context.Context, a Operator, floor float64, expected int) (Triplets, float64, error) {
	r := Request{Count: math.MaxInt, Floor: floor, Tolerance: 1e-9, Expected: expected, Rand: t.Rand}
	block := t.pairs.vectors
	width := max(block.Cols, padded(max(expected, r.wanted(t.pairs.squares))))
	if 2*width >= min(a.rows(), a.cols()) {
		r.Expected = width
		exact, err := a.Leading(ctx, r)
		return exact, 0, err
	}
	if block.Cols > 0 {
		const degree = 4
		// Only the error in the first vectors can blow up, and they are the most exact.
		top := min(t.pairs.squares[block.Cols-1], 0.95*floor*floor)
		needed, _ := t.pairs.plan(r, min(r.wanted(t.pairs.squares), block.Cols-1), true)
		a.filter(ctx, block, max(top, 1e-13*t.pairs.squares[0]), min(needed, degree))
	}
	// A few more triplets than the block was made for are no reason to widen it.
	grown := width > block.Cols+block.Cols/8
	if grown {
		more := a.gram(dense.Random(a.rows(), width-block.Cols, t.Rand))
		if block.Cols == 0 {
			block = more
		} else {
			block = dense.Join(block, more)
		}
	}
	var err error
	if t.pairs, err = a.rayleighRitz(ctx, block, t.Rand); err != nil {
		return Triplets{}, 0, err
	}
	triplets := a.complete(t.pairs.squares, t.pairs.vectors, r)
	var squares float64
	for i, s := range triplets.S {
		squares += t.pairs.residuals[i] * t.pairs.residuals[i] / (s * s)
	}
	if grown || len(triplets.S) == block.Cols {
		squares = math.Inf(1)
	}
	return triplets, math.Sqrt(squares), ctx.Err()
}

// filter replaces a block by its Chebyshev term of some degree.
func (a Operator) filter(ctx context.Context, block dense.Matrix, top float64, degree int) {
	parallel.Ranges(block.Cols, stripCols, func(lo, hi int) {
		terms := a.Chebyshev(block.Columns(lo, hi), top)
		for d := 0; d < degree && ctx.Err() == nil; d++ {
			terms.Next()
		}
		block.Columns(lo, hi).Set(terms.Term)
	})
}
