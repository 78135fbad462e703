package solver

import (
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
)

// remainder estimates the part of Z₀ outside a screen's core, until the thresholds have removed it.
// Its scores come from the directions of the wide basis that the core leaves out, and its ranks from X's.
type remainder struct {
	// edge is the last singular value of the core, and coreRank its number.
	edge     float64
	coreRank int
	shared   *featureBasis
	// entries is the remainder on the pattern of Z₀.
	entries []float64
	// Its test block is about testRows·labelColumns, with one column and one row for each of the values.
	values                 []float64
	testRows, labelColumns dense.Matrix
}

// newRemainder takes the wide basis with the singular values of Z₀ in it, and the rotation that gives their vectors.
func (s *screen) newRemainder(
	shared *featureBasis, wide dense.Matrix, values []float64, rotation dense.Matrix, coreRank int,
) *remainder {
	outside := rotation.Columns(coreRank, rotation.Cols)
	r := &remainder{
		edge:         values[coreRank-1],
		coreRank:     coreRank,
		shared:       shared,
		entries:      slices.Clone(s.z0.Values),
		values:       values[coreRank:],
		testRows:     dense.Mul(wide.Slice(0, s.testRows), outside),
		labelColumns: dense.Mul(s.merged.labelColumns(s.z0.Values).Mul(wide), outside).T(),
	}
	kernel.Axpy(-1, s.z0.Sample(dense.Mul(s.q, s.core), s.p), r.entries)
	// What DRMC-1 has added to the core for its reset must not count twice.
	added := s.q.Columns(coreRank, s.q.Cols)
	r.testRows.AddMul(-1, added.Slice(0, s.testRows), dense.Mul(dense.TMul(added, wide), outside))
	return r
}

// rank estimates that of all Z after a cut: the core's, and as many more as X has between the cut and the edge.
func (r *remainder) rank(cut float64) int {
	return r.coreRank + max(0, r.shared.rank(cut)-r.shared.rank(r.edge))
}

// share is the multiple of the remainder that is nearest to it after a cut.
func (r *remainder) share(cut float64) float64 { return r.shared.share(r.edge, cut) }

// addTestBlock adds its test rows and label columns after a cut.
func (r *remainder) addTestBlock(block dense.Matrix, cut float64) {
	alive := countAbove(r.values, cut)
	labels := r.labelColumns.Slice(0, alive).Clone()
	for i, value := range r.values[:alive] {
		kernel.Combine(1-cut/value, labels.Row(i), 0, labels.Row(i))
	}
	block.AddMul(1, r.testRows.Columns(0, alive), labels)
}
