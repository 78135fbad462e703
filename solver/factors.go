package solver

import (
	"math"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/svd"
)

// factors is Z after a step: U·diag(S)·Vᵀ, and for DRMC-1 the ones in column 0.
// Row 0 of V is therefore zero, and what it held is in v0.
type factors struct {
	svd.Triplets
	v0 []float64
	// left is U·diag(S).
	left dense.Matrix
}

// shrunk takes over the triplets of A, and lowers their values by threshold.
func shrunk(t svd.Triplets, threshold float64) *factors {
	for i := range t.S {
		t.S[i] -= threshold
	}
	f := &factors{Triplets: t, v0: slices.Clone(t.V.Row(0)), left: t.U.Clone().ScaleColumns(t.S)}
	clear(f.V.Row(0))
	return f
}

// rank counts DRMC-1's rank after the reset, which adds one unless the ones
// lie in the span of U already, or column 0 had a direction of V to itself.
func (f *factors) rank(m *merged) int {
	if m.variant == Bias {
		return len(f.S)
	}
	scale := norm(m.ones)
	if len(f.S) > 0 {
		scale = max(scale, f.S[0])
	}
	// The reset adds ones·e₀ᵀ. The new singular value is about the product of two
	// lengths: that of the ones outside U, and that of e₀ outside V as it was with its row 0.
	newLeft := dense.Orthogonalize(slices.Clone(m.ones), f.U)
	// newRight is ‖e₀ − V·v0‖². It is summed row by row, because its short form 1 − ‖v0‖² cancels.
	newRight := 1 - kernel.Dot(f.v0, f.v0)
	newRight *= newRight
	for j := range f.V.Rows {
		along := kernel.Dot(f.V.Row(j), f.v0)
		newRight += along * along
	}
	if newLeft*math.Sqrt(newRight) <= numericalZero*scale {
		return len(f.S)
	}
	return len(f.S) + 1
}

// squaredNorm returns ‖U·diag(S)·Vᵀ‖², which leaves column 0 out.
func (f *factors) squaredNorm() float64 {
	var sum float64
	for i, s := range f.S {
		sum += s * s * (1 - f.v0[i]*f.v0[i])
	}
	return max(sum, 0)
}

// within reports whether ‖g − f‖_F ≤ limit.
func (f *factors) within(g *factors, limit float64) bool {
	// ‖g − f‖ is at least the gap between the two norms, which is cheap and decides most steps.
	const rounding = 1e-6
	gap := math.Abs(math.Sqrt(f.squaredNorm()) - math.Sqrt(g.squaredNorm()))
	if gap > 2*limit+rounding*norm(f.S) {
		return false
	}
	// Split f along g.U and across it. Expanding the square instead would
	// cancel half of the digits.
	along := dense.TMul(g.U, f.left)
	inside := dense.MulT(f.V, along)
	inside.Add(-1, g.V.Clone().ScaleColumns(g.S))
	across := f.left.Clone()
	across.AddMul(-1, g.U, along)
	// Without its row 0, Vᵀ·V = I − v0·v0ᵀ. So ‖across·Vᵀ‖² = ‖across‖² − ‖across·v0‖².
	lost := dense.Mul(across, column(f.v0)).Norm()
	return square(inside.Norm())+square(across.Norm())-square(lost) <= square(limit)
}

func column(x []float64) dense.Matrix { return dense.View(len(x), 1, x) }
func norm(x []float64) float64        { return math.Sqrt(kernel.Dot(x, x)) }
func square(x float64) float64        { return x * x }
