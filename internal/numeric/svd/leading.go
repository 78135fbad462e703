package svd

import (
	"context"
	"math"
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
	if a.rows() > a.cols() {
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

func (a Operator) complete(squares []float64, vectors dense.Matrix, r Request) Triplets {
	s, inverse := roots(squares[:r.wanted(squares)])
	u := vectors.Columns(0, len(s)).Clone()
	return Triplets{u, s, a.T().Mul(u).ScaleColumns(inverse)}
}

func (r Request) wanted(squares []float64) int {
	return min(r.Count, countAbove(squares, r.Floor*r.Floor))
}

// ritzPairs approximate eigenpairs of A·Aᵀ.
type ritzPairs struct {
	squares, residuals []float64
	vectors            dense.Matrix
}

// iterate refines a block until it converges or proves too narrow.
func (a Operator) iterate(ctx context.Context, block dense.Matrix, r Request) (pairs ritzPairs, converged bool, err error) {
	const maxPasses = 20
	for pass := range maxPasses {
		if pairs, err = a.rayleighRitz(ctx, block, r.Rand); err != nil {
			return pairs, false, err
		}
		wanted := r.wanted(pairs.squares)
		if wanted+wanted/16+2 > block.Cols {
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

func (a Operator) rayleighRitz(ctx context.Context, block dense.Matrix, rng *rand.Rand) (ritzPairs, error) {
	q, err := dense.Orthonormal(block, rng)
	if err != nil {
		return ritzPairs{}, err
	}
	squares, rotation, err := dense.Eigen(ctx, dense.TMulSymmetric(q, a.gram(q)))
	if err != nil {
		return ritzPairs{}, err
	}
	pairs := ritzPairs{squares, make([]float64, len(squares)), dense.Mul(q, rotation)}
	image := a.gram(pairs.vectors)
	for i := range image.Rows {
		vector := pairs.vectors.Row(i)
		for j, v := range image.Row(i) {
			d := v - squares[j]*vector[j]
			pairs.residuals[j] += d * d
		}
	}
	for j, sum := range pairs.residuals {
		pairs.residuals[j] = math.Sqrt(sum)
	}
	return pairs, nil
}

// plan chooses the next filter: its degree, 0 if none is needed, and the top of the interval that it damps.
func (p ritzPairs) plan(r Request, wanted int, force bool) (degree int, top float64) {
	const (
		maxDegree = 30
		rounding  = 1e-13
		// A filter may blow the error of one vector up to this size in the
		// others, and they can still be told apart.
		maxSpill = 1e5
	)
	if p.squares[0] <= 0 {
		return 0, 0
	}
	noise := rounding * p.squares[0]
	// With a floor, the first pair below it must be known well enough to stay there.
	checked := min(wanted+1, r.Count)
	top = max(min(p.squares[len(p.squares)-1], 0.95*p.squares[checked-1]), noise)
	growth := func(square float64) float64 { return math.Acosh(max(2*square/top-1, 1.01)) }

	var needed float64
	if force {
		needed = 2
	}
	for i, square := range p.squares[:checked] {
		allowed := r.Tolerance*square + noise
		if i == wanted {
			allowed += 1e-3 * (r.Floor*r.Floor - square)
		}
		if p.residuals[i] > allowed {
			needed = max(needed, math.Log(6*p.residuals[i]/allowed)/growth(square))
		}
	}
	if needed == 0 {
		return 0, top
	}
	safe := float64(maxDegree)
	for i, square := range p.squares[:countAbove(p.squares, top)] {
		safe = min(safe, math.Log(2*maxSpill/max(p.residuals[i]/square, 1e-16))/growth(square))
	}
	return max(1, int(min(math.Ceil(needed), safe))), top
}
