package svd

import (
	"context"
	"math"
	"math/rand/v2"

	"repro/internal/numeric/dense"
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
	const tolerance = 1e-9
	r := Request{Count: math.MaxInt, Floor: floor, Tolerance: tolerance, Expected: expected, Rand: t.Rand}
	block := t.pairs.vectors
	width := max(block.Cols, padded(max(expected, r.wanted(t.pairs.squares))))
	if 2*width >= min(a.rows(), a.cols()) { // so wide a block saves nothing
		r.Expected = width
		exact, err := a.Leading(ctx, r)
		return exact, 0, err
	}
	if block.Cols > 0 {
		const maxDegree = 4
		// Only the error in the first vectors can blow up, and they are the most exact.
		top := min(t.pairs.squares[block.Cols-1], dampedShare*floor*floor)
		top = max(top, rounding*t.pairs.squares[0])
		wanted := min(r.wanted(t.pairs.squares), block.Cols-1)
		needed, _ := t.pairs.plan(r, wanted, true)
		a.filter(ctx, block, top, min(needed, maxDegree))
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
	pairs, err := a.rayleighRitz(ctx, block, t.Rand)
	t.pairs = pairs
	if err != nil {
		return Triplets{}, 0, err
	}
	triplets := a.complete(t.pairs.squares, t.pairs.vectors, r)
	// With v = Aᵀ·u/σ, the column A·v − σ·u is the pair's residual A·Aᵀ·u − σ²·u divided by σ.
	var squares float64
	for i, s := range triplets.S {
		squares += t.pairs.residuals[i] * t.pairs.residuals[i] / (s * s)
	}
	if grown || len(triplets.S) == block.Cols {
		squares = math.Inf(1)
	}
	return triplets, math.Sqrt(squares), ctx.Err()
}
