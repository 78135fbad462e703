package svd

import (
	"context"
	"math/rand/v2"

	"repro/internal/numeric/dense"
)

// Request says which triplets Leading finds.
type Request struct {
	// At most Count triplets are wanted, and only those with values above Floor.
	Count int
	Floor float64
	// Tolerance bounds ‖A·Aᵀ·u − σ²·u‖ / σ².
	Tolerance float64
	// Guess may hold the triplets of a nearby matrix.
	Guess Triplets
	// Expected is about how many triplets there will be.
	Expected int
	Rand     *rand.Rand
}

// Leading finds triplets by subspace iteration with Chebyshev filters (Zhou,
// Saad, Tiago and Chelikowsky, 2006). The block is wider than the answer, so
// that repeated values are found as often as they occur, which Lanczos does
// not promise. It works on A·Aᵀ, so values below 1e-7 of the largest are noise.
func (a Operator) Leading(ctx context.Context, r Request) (Triplets, error) {
	if a.rows() > a.cols() { // the vectors of the shorter side are cheaper
		r.Guess = r.Guess.transposed()
		t, err := a.T().Leading(ctx, r)
		return t.transposed(), err
	}
	block := r.Guess.U
	if block.Cols == 0 {
		block = dense.New(a.rows(), 0)
	}
	for width := padded(max(r.Expected, block.Cols)); 2*width < a.rows(); width *= 2 {
		block = dense.Join(block, dense.Random(a.rows(), width-block.Cols, r.Rand))
		pairs, converged, err := a.iterate(ctx, a.gram(block), r)
		if err != nil {
			return Triplets{}, err
		}
		if converged {
			return a.complete(pairs.squares, pairs.vectors, r), nil
		}
		block = pairs.vectors
	}
	return a.direct(ctx, r)
}

// padded adds the guard vectors, which open a gap below the last wanted value.
func padded(count int) int { return count + count/4 + 8 }

// direct decomposes A·Aᵀ whole, which is quicker once the block nears half its size.
func (a Operator) direct(ctx context.Context, r Request) (Triplets, error) {
	const columnsAtOnce = 256
	n := a.rows()
	gram := dense.New(n, n)
	for lo := 0; lo < n; lo += columnsAtOnce {
		if err := ctx.Err(); err != nil {
			return Triplets{}, err
		}
		units := dense.New(n, min(columnsAtOnce, n-lo))
		for j := range units.Cols {
			units.Row(lo + j)[j] = 1
		}
		gram.Columns(lo, lo+units.Cols).Set(a.Mul(a.T().Mul(units)))
	}
	squares, vectors, err := dense.Eigen(ctx, gram)
	if err != nil {
		return Triplets{}, err
	}
	return a.complete(squares, vectors, r), nil
}

// complete turns the wanted eigenpairs of A·Aᵀ into triplets, by V = Aᵀ·U·S⁻¹.
func (a Operator) complete(squares []float64, vectors dense.Matrix, r Request) Triplets {
	s, inverse := roots(squares[:r.wanted(squares)])
	u := vectors.Columns(0, len(s)).Clone()
	v := a.T().Mul(u).ScaleColumns(inverse)
	return Triplets{U: u, S: s, V: v}
}

// wanted counts how many of these falling squares of singular values the request asks for.
func (r Request) wanted(squares []float64) int {
	return min(r.Count, countAbove(squares, r.Floor*r.Floor))
}

// iterate refines a block until it converges or proves too narrow.
func (a Operator) iterate(ctx context.Context, block dense.Matrix, r Request) (_ ritzPairs, converged bool, err error) {
	const maxPasses = 20
	var pairs ritzPairs
	for pass := range maxPasses {
		pairs, err = a.rayleighRitz(ctx, block, r.Rand)
		if err != nil {
			return pairs, false, err
		}
		wanted := r.wanted(pairs.squares)
		leastGuards := wanted/16 + 2
		if wanted+leastGuards > block.Cols {
			return pairs, false, nil
		}
		// The guard vectors start at random: one filter must show what they hide.
		degree, top := pairs.plan(r, wanted, pass == 0)
		if degree == 0 {
			return pairs, true, nil
		}
		block = pairs.vectors
		a.filter(ctx, block, top, degree)
		if err := ctx.Err(); err != nil {
			return pairs, false, err
		}
	}
	return pairs, false, nil
}
