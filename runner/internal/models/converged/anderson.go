package converged

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"repro/internal/numeric/kernel"
)

// anderson accelerates the iteration x ← x + move(x): it goes to the mix of the
// last iterates whose moves, mixed alike, are shortest (Walker and Ni, 2011).
type anderson struct{ nexts, moves [][]float64 }

// advance replaces x, and keeps move.
func (a *anderson) advance(x, move []float64) {
	const memory, ridge = 8, 1e-8
	size := kernel.Dot(move, move)
	// A move that has grown shows that the mix went astray. The plain iteration always converges.
	if n := len(a.moves); n > 0 && size > 4*kernel.Dot(a.moves[n-1], a.moves[n-1]) {
		a.nexts, a.moves = nil, nil
	}
	kernel.Axpy(1, move, x)
	from := max(0, len(a.moves)+1-memory)
	a.nexts, a.moves = append(a.nexts[from:], slices.Clone(x)), append(a.moves[from:], move)

	n := len(a.moves)
	gram := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			gram.SetSym(i, j, kernel.Dot(a.moves[i], a.moves[j]))
		}
		gram.SetSym(i, i, gram.At(i, i)*(1+ridge))
	}
	var (
		factors mat.Cholesky
		weights mat.VecDense
	)
	if !factors.Factorize(gram) || factors.SolveVecTo(&weights, mat.NewVecDense(n, slices.Repeat([]float64{1}, n))) != nil {
		a.nexts, a.moves = nil, nil
		return
	}
	clear(x)
	for i, next := range a.nexts {
		kernel.Axpy(weights.AtVec(i)/mat.Sum(&weights), next, x)
	}
}
