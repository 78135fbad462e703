package converged

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"repro/internal/numeric/kernel"
)

// anderson accelerates the iteration x ← x + move(x): it goes to the mix of the
// last iterates whose moves, mixed alike, are shortest (Walker and Ni, 2011).
type anderson struct {
	// For each of the last iterates, these have x + move(x) and move(x).
	nexts, moves [][]float64
}

// advance replaces x by the next iterate, and takes over move.
func (a *anderson) advance(x, move []float64) {
	const (
		memory    = 8 // iterates
		maxGrowth = 4 // of the squared length of a move
	)
	// A move that has grown shows that the mix went astray. The plain iteration always converges.
	if n := len(a.moves); n > 0 {
		last := a.moves[n-1]
		if kernel.Dot(move, move) > maxGrowth*kernel.Dot(last, last) {
			a.forget()
		}
	}
	kernel.Axpy(1, move, x)
	from := max(0, len(a.moves)+1-memory)
	a.nexts = append(a.nexts[from:], slices.Clone(x))
	a.moves = append(a.moves[from:], move)

	weights, ok := a.weights()
	if !ok { // the plain step stays
		a.forget()
		return
	}
	clear(x)
	for i, next := range a.nexts {
		kernel.Axpy(weights.AtVec(i)/mat.Sum(weights), next, x)
	}
}

func (a *anderson) forget() { a.nexts, a.moves = nil, nil }

// weights solves G·w = 1 for the Gram matrix G of the moves. Among all weights
// that add up to 1, w/Σw gives the shortest mix of the moves.
func (a *anderson) weights() (w *mat.VecDense, ok bool) {
	const ridge = 1e-8 // keeps G regular when moves are nearly parallel
	n := len(a.moves)
	gram := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			gram.SetSym(i, j, kernel.Dot(a.moves[i], a.moves[j]))
		}
		gram.SetSym(i, i, gram.At(i, i)*(1+ridge))
	}
	var factors mat.Cholesky
	if !factors.Factorize(gram) {
		return nil, false
	}
	ones := mat.NewVecDense(n, slices.Repeat([]float64{1}, n))
	w = new(mat.VecDense)
	err := factors.SolveVecTo(w, ones)
	return w, err == nil
}
