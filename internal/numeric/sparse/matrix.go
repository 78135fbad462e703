// Package sparse has compressed-row matrices and their products with dense blocks.
package sparse

import (
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
)

// Matrix stores row i as the entries from Start[i] up to Start[i+1]. Entry e is Values[e], in column Index[e].
type Matrix struct {
	Cols   int
	Start  []int
	Index  []int32
	Values []float64
}

// New returns a matrix with no rows yet.
func New(cols int) *Matrix { return &Matrix{Cols: cols, Start: []int{0}} }

// Append adds an entry to the row being built.
func (m *Matrix) Append(col int32, value float64) {
	if col < 0 || int(col) >= m.Cols { // the kernels rely on this check
		panic("sparse: column out of range")
	}
	m.Index = append(m.Index, col)
	m.Values = append(m.Values, value)
}

// EndRow closes the row being built.
func (m *Matrix) EndRow() { m.Start = append(m.Start, len(m.Index)) }

// Rows returns the number of closed rows.
func (m *Matrix) Rows() int { return len(m.Start) - 1 }

// Row returns the columns and values of row i.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := m.Start[i], m.Start[i+1]
	return m.Index[lo:hi], m.Values[lo:hi]
}

// With returns a matrix of the same pattern with other values.
func (m *Matrix) With(values []float64) *Matrix {
	return &Matrix{Cols: m.Cols, Start: m.Start, Index: m.Index, Values: values}
}

// T returns the transpose.
func (m *Matrix) T() *Matrix {
	t := &Matrix{
		Cols:   m.Rows(),
		Start:  make([]int, m.Cols+1),
		Index:  make([]int32, len(m.Index)),
		Values: make([]float64, len(m.Index)),
	}
	// This is a counting sort of the entries by their column.
	for _, j := range m.Index {
		t.Start[j+1]++
	}
	for j := range m.Cols {
		t.Start[j+1] += t.Start[j]
	}
	next := slices.Clone(t.Start)
	for i := range m.Rows() {
		for e := m.Start[i]; e < m.Start[i+1]; e++ {
			j := m.Index[e]
			t.Index[next[j]], t.Values[next[j]] = int32(i), m.Values[e]
			next[j]++
		}
	}
	return t
}

// Transposer returns a function that is m.With(values).T(), but sorts the entries only once.
func (m *Matrix) Transposer() func(values []float64) *Matrix {
	// Each entry holds its own place, so the transpose says where its entries come from.
	places := make([]float64, len(m.Values))
	for e := range places {
		places[e] = float64(e)
	}
	t := m.With(places).T()
	return func(values []float64) *Matrix {
		moved := make([]float64, len(values))
		parallel.Ranges(len(moved), EntriesOfAPart, func(lo, hi int) {
			for e := lo; e < hi; e++ {
				moved[e] = values[int(t.Values[e])]
			}
		})
		return t.With(moved)
	}
}

// EntriesOfAPart is how many entries are worth a core's start, in a loop that does little with each.
const EntriesOfAPart = 1 << 15

// Mul returns m·b.
func (m *Matrix) Mul(b dense.Matrix) dense.Matrix {
	c := dense.New(m.Rows(), b.Cols)
	m.AddMul(c, b)
	return c
}

// MulVec sets y = m·x.
func (m *Matrix) MulVec(y, x []float64) {
	for i := range y {
		index, values := m.Row(i)
		values = values[:len(index)]
		var sum float64
		for e, j := range index {
			sum += values[e] * x[j]
		}
		y[i] = sum
	}
}

// AddMul adds m·b to c.
func (m *Matrix) AddMul(c, b dense.Matrix) {
	if b.Rows != m.Cols || c.Rows != m.Rows() || c.Cols != b.Cols {
		panic("sparse: the shapes of a product do not match")
	}
	if b.Rows == 0 || b.Cols == 0 {
		return
	}
	_ = b.Row(b.Rows - 1) // the kernel does not check bounds
	parallel.Ranges(c.Rows, m.rowsOfAPart(b.Cols), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			index, values := m.Row(i)
			kernel.Gather(c.Row(i), values, index, b.Data, b.Stride)
		}
	})
}

// AddTMul adds mᵀ·b to c, with the same bits as m.T().AddMul. It reads b in order and
// jumps about in c, where that one does the opposite. So it is the quicker if c is much the smaller.
func (m *Matrix) AddTMul(c, b dense.Matrix) {
	if b.Rows != m.Rows() || c.Rows != m.Cols || c.Cols != b.Cols {
		panic("sparse: the shapes of a product do not match")
	}
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	// Each strip is summed in a matrix of its own, since two cores must not write to one line of the cache.
	const stripCols = 16
	parallel.Ranges(c.Cols, stripCols, func(lo, hi int) {
		sums, release := dense.Scratch(c.Rows, hi-lo)
		defer release()
		sums.Set(c.Columns(lo, hi))
		strip := b.Columns(lo, hi)
		for i := range m.Rows() {
			index, values := m.Row(i)
			kernel.Scatter(strip.Row(i), 1, values, index, sums.Data, sums.Stride)
		}
		c.Columns(lo, hi).Set(sums)
	})
}

// rowsOfAPart is how many rows are worth a core's start, in a product of some width.
func (m *Matrix) rowsOfAPart(width int) int {
	const (
		workOfAPart = 1 << 18 // in multiplications
		leastWidth  = 8       // a narrower product costs as much for each entry
	)
	parts := 1 + len(m.Index)*max(width, leastWidth)/workOfAPart
	return 1 + m.Rows()/parts
}

// Sample returns the entries of a·bᵀ on m's pattern, in the order of m.Values.
func (m *Matrix) Sample(a, b dense.Matrix) []float64 {
	if a.Rows != m.Rows() || b.Rows != m.Cols || a.Cols != b.Cols {
		panic("sparse: the shapes of a product do not match")
	}
	out := make([]float64, len(m.Index))
	if b.Rows == 0 || b.Cols == 0 {
		return out
	}
	_ = b.Row(b.Rows - 1) // the kernel does not check bounds
	parallel.Ranges(m.Rows(), m.rowsOfAPart(a.Cols), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			index, _ := m.Row(i)
			kernel.Dots(out[m.Start[i]:], a.Row(i), index, b.Data, b.Stride)
		}
	})
	return out
}
