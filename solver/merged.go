package solver

import (
	"math"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
	"repro/internal/numeric/sparse"
)

// merged is Z₀ with equal rows, and equal feature columns, merged. They stay
// equal along the whole path, and w copies of a row or column have the
// singular values of one copy times √w. So each entry of z0 is the factor by
// which it exceeds the entries of Z that it stands for.
//
// Column 0 holds DRMC-1's ones and is empty for DRMC-b. The labels come last.
// The test rows, or with AllRows all rows, come first, so that they are one block.
type merged struct {
	Params
	variant            Variant
	z0                 *sparse.Matrix
	firstLabel, labels int
	// ones is the all-ones column: √w for each row.
	ones []float64
	// testRow maps each test row of the problem to one of the first testRows rows.
	testRow  []int
	testRows int
	// rowOf maps every row of the problem to its merged one.
	rowOf []int
	// The weights of the two losses: 1/|Ω_X| and λ/|Ω_Y|.
	featureWeight, labelWeight float64
}

func merge(p Problem, opts Options) *merged {
	m := &merged{
		Params:        opts.Params,
		variant:       opts.Variant,
		labels:        p.Labels,
		featureWeight: 1 / float64(max(1, countOnes(p.X))),
		labelWeight:   opts.Params.Lambda / float64(countOnes(p.Y)),
	}
	column, columnScale := groups(transpose(p.X, p.Features))
	m.firstLabel = 1 + len(columnScale)

	// List the merged columns of each row, and rotate the rows so that the scored ones come first.
	tests := len(p.X) - opts.firstScored(p)
	rows := make([][]int32, len(p.X))
	for i, features := range p.X {
		row := make([]int32, 0, len(features)+2)
		if m.variant == Ones {
			row = append(row, 0)
		}
		for _, j := range features {
			row = append(row, int32(1+column[j]))
		}
		for _, j := range p.labelsOf(i) {
			row = append(row, int32(m.firstLabel)+j)
		}
		slices.Sort(row)
		rows[(i+tests)%len(rows)] = slices.Compact(row)
	}
	group, rowScale := groups(rows)
	m.ones = rowScale
	m.testRow = group[:tests]
	m.rowOf = slices.Concat(group[tests:], group[:tests])
	if tests > 0 {
		m.testRows = slices.Max(m.testRow) + 1
	}

	// Column 0 and the labels are never merged, so their scale is 1.
	scale := slices.Concat([]float64{1}, columnScale, slices.Repeat([]float64{1}, p.Labels))
	m.z0 = sparse.New(len(scale))
	for i, row := range rows {
		if group[i] == m.z0.Rows() { // the first row of its group
			for _, j := range row {
				m.z0.Append(j, rowScale[group[i]]*scale[j])
			}
			m.z0.EndRow()
		}
	}
	return m
}

// groups numbers the distinct lists by first appearance, and returns the root of each one's count.
func groups(lists [][]int32) (group []int, scale []float64) {
	group = firstEqual(lists)
	for i, first := range group {
		if first == i {
			group[i] = len(scale)
			scale = append(scale, 0)
		} else {
			group[i] = group[first]
		}
		scale[group[i]]++
	}
	for g, count := range scale {
		scale[g] = math.Sqrt(count)
	}
	return group, scale
}

// gradient takes the step in the bias b, and returns A − Z. Like z, the entries
// of Z, it has the pattern of z0. An entry z with the scale s stands for s² cells that each hold z/s.
// So it pulls on the bias s² times, and moves s times as far as one of those cells.
func (m *merged) gradient(z, b []float64) []float64 { return m.intoGradient(slices.Clone(z), b) }

// intoGradient is gradient in the storage of z.
func (m *merged) intoGradient(z, b []float64) []float64 {
	scales := m.z0.Values
	if m.variant == Bias {
		pull := make([]float64, m.labels)
		for e, col := range m.z0.Index {
			if j := int(col) - m.firstLabel; j >= 0 {
				pull[j] += scales[e] * scales[e] * sigmoid(-(z[e]/scales[e] + b[j]))
			}
		}
		for j := range b {
			b[j] += m.TauB * m.labelWeight * pull[j]
		}
	}
	// The parts have the same borders on any number of cores, so Exp rounds each entry alike.
	parallel.Ranges(len(z), sparse.EntriesOfAPart, func(lo, hi int) {
		m.setPulls(z[lo:hi], scales[lo:hi], m.z0.Index[lo:hi], b)
	})
	return z
}

// setPulls replaces some entries of Z, which have these scales and columns, by their gradient step.
func (m *merged) setPulls(g, scales []float64, columns []int32, b []float64) {
	for e, col := range columns {
		u := g[e] / scales[e]
		if j := int(col) - m.firstLabel; j >= 0 {
			u += b[j]
		}
		g[e] = min(u, kernel.MaxExponent)
	}
	kernel.Exp(g, 0)
	for e, col := range columns { // σ(−u) = 1/(1 + eᵘ)
		switch {
		case int(col) >= m.firstLabel:
			g[e] = m.TauZ * m.labelWeight * scales[e] / (1 + g[e])
		case col > 0:
			g[e] = m.TauZ * m.featureWeight * scales[e] / (1 + g[e])
		default: // DRMC-1's ones have no loss
			g[e] = 0
		}
	}
}

// growth is the highest share by which the gradient of one step raises an entry of Z, and so a singular value.
func (m *merged) growth() float64 { return m.TauZ * max(m.featureWeight, m.labelWeight) / 2 }

// labelColumns returns, as its rows, the label columns of a matrix that has the pattern of z0.
func (m *merged) labelColumns(values []float64) *sparse.Matrix {
	labels := sparse.New(m.labels)
	for i := range m.z0.Rows() {
		for e := m.z0.Start[i]; e < m.z0.Start[i+1]; e++ {
			if j := m.z0.Index[e] - int32(m.firstLabel); j >= 0 {
				labels.Append(j, values[e])
			}
		}
		labels.EndRow()
	}
	return labels.T()
}

// testBlock returns the test rows and label columns of left·rightᵀ.
func (m *merged) testBlock(left, right dense.Matrix) dense.Matrix {
	return dense.MulT(left.Slice(0, m.testRows), right.Slice(m.firstLabel, right.Rows))
}

// unmerge turns a test block into the scores of the problem's test rows.
func (m *merged) unmerge(block dense.Matrix) []float64 {
	scores := make([]float64, 0, len(m.testRow)*m.labels)
	for _, i := range m.testRow {
		for _, z := range block.Row(i) {
			scores = append(scores, z/m.ones[i])
		}
	}
	return scores
}

// shortSide is the largest rank that the matrix can have.
func (m *merged) shortSide() int { return min(m.z0.Rows(), m.z0.Cols) }
