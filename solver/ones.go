package solver

import (
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/svd"
)

// onesDepth is the number of Krylov vectors that follow DRMC-1's reset out of the leading singular vectors.
const onesDepth = 16

// withOnes widens the bases Q and P by Golub–Kahan steps from column 0, so that they hold the reset.
func withOnes(z0 svd.Operator, q, p dense.Matrix) (wideQ, wideP dense.Matrix) {
	width := q.Cols
	// These have room for all new columns, and the bases are views of those that are filled.
	roomOfQ := dense.Join(q, dense.New(q.Rows, onesDepth))
	roomOfP := dense.Join(p, dense.New(p.Rows, onesDepth+1))
	// The new vectors are e₀, Z₀·e₀, Z₀ᵀ·Z₀·e₀, …, for P and Q in turn, each made orthonormal to its basis.
	right := make([]float64, p.Rows)
	right[0] = 1
	for depth := 0; normalize(right, p); depth++ {
		roomOfP.Columns(width+depth, width+depth+1).Set(column(right))
		p = roomOfP.Columns(0, width+depth+1)
		left := z0.Mul(column(right)).Data
		if depth == onesDepth || !normalize(left, q) {
			break
		}
		roomOfQ.Columns(width+depth, width+depth+1).Set(column(left))
		q = roomOfQ.Columns(0, width+depth+1)
		right = z0.T().Mul(column(left)).Data
	}
	return q, p
}

// resetOnes is DRMC-1's reset for the core C of Z = Q·C·Pᵀ. Column 0
// of Z is Q·C·e0 with e0 = Pᵀ·e₀, so C·e0 must become Qᵀ·ones.
func resetOnes(core dense.Matrix, onesInQ, e0 []float64) {
	missing := column(slices.Clone(onesInQ))
	missing.AddMul(-1, core, column(e0))
	core.AddMul(1, missing, column(e0).T())
}
