// Package dense has the row-major matrices of the fast engine, with the few
// operations that it spends its time in. They stand in for gonum's, which are
// several times slower at these shapes (see the benchmarks) and have no
// matrices with zero rows or columns.
package dense

import (
	"math"
	"math/rand/v2"

	"repro/internal/numeric/kernel"
)

// Matrix is a view of Rows × Cols numbers; row i starts at Data[i·Stride].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	m := View(rows, cols, make([]float64, rows*cols))
	preferHugePages(m.Data)
	return m
}

// View returns the matrix whose rows follow each other in data, sharing its storage.
func View(rows, cols int, data []float64) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// Random returns a matrix of numbers uniform in [−1, 1).
func Random(rows, cols int, rng *rand.Rand) Matrix {
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = 2*rng.Float64() - 1
	}
	return m
}

// Row returns row i, sharing its storage.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// Columns returns a view of the columns from lo up to hi.
func (m Matrix) Columns(lo, hi int) Matrix {
	if m.Rows == 0 || lo == hi {
		return New(m.Rows, hi-lo)
	}
	return Matrix{Rows: m.Rows, Cols: hi - lo, Stride: m.Stride, Data: m.Data[lo:]}
}

// Slice returns a view of the rows from lo up to hi.
func (m Matrix) Slice(lo, hi int) Matrix {
	if m.Cols == 0 || lo == hi {
		return New(hi-lo, m.Cols)
	}
	return Matrix{Rows: hi - lo, Cols: m.Cols, Stride: m.Stride, Data: m.Data[lo*m.Stride:]}
}

// Set copies src into the top left corner of m.
func (m Matrix) Set(src Matrix) {
	for i := range src.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// Clone returns a copy without gaps between its rows.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.Set(m)
	return c
}

// Join returns [a b].
func Join(a, b Matrix) Matrix {
	m := New(a.Rows, a.Cols+b.Cols)
	m.Set(a)
	m.Columns(a.Cols, m.Cols).Set(b)
	return m
}

// T returns a transposed copy.
func (m Matrix) T() Matrix {
	t := New(m.Cols, m.Rows)
	t.SetT(m)
	return t
}

// SetT copies the transpose of src into m, which has the shape for it.
func (m Matrix) SetT(src Matrix) {
	const band = 64 // rows that stay in the cache while their columns are read
	for top := 0; top < src.Rows; top += band {
		for j := range src.Cols {
			to := m.Data[j*m.Stride:][top:min(top+band, src.Rows)]
			for i := range to {
				to[i] = src.Data[(top+i)*src.Stride+j]
			}
		}
	}
}

// Add adds scale·b to m.
func (m Matrix) Add(scale float64, b Matrix) {
	for i := range m.Rows {
		kernel.Axpy(scale, b.Row(i), m.Row(i))
	}
}

// ScaleColumns multiplies column j by scale[j], and returns m.
func (m Matrix) ScaleColumns(scale []float64) Matrix {
	for i := range m.Rows {
		row := m.Row(i)
		for j, s := range scale[:len(row)] {
			row[j] *= s
		}
	}
	return m
}

// Norm returns the Frobenius norm.
func (m Matrix) Norm() float64 {
	var sum float64
	for i := range m.Rows {
		sum += kernel.Dot(m.Row(i), m.Row(i))
	}
	return math.Sqrt(sum)
}
