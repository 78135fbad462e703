package dense

import (
	"sync"

	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
)

// A packed block of the right factor has this shape, to stay in the L2 cache.
const (
	blockDepth = 160
	blockCols  = 14 * kernel.TileCols
)

// The cores take turns at the rows of a product, this many neighbouring rows at a time.
const rowsOfATurn = 2 * kernel.TileRows

// skip says which half of the work a product may leave out.
type skip int

const (
	nothing     skip = iota
	lowerResult      // the result's entries below the diagonal are not wanted
	upperFactor      // the right factor is zero below its diagonal
)

// operand is a matrix or its transpose: entry (i, j) is data[i·rowStep + j·colStep].
type operand struct {
	data             []float64
	rows, cols       int
	rowStep, colStep int
}

func (m Matrix) plain() operand {
	return operand{data: m.Data, rows: m.Rows, cols: m.Cols, rowStep: m.Stride, colStep: 1}
}

func (m Matrix) transposed() operand {
	return operand{data: m.Data, rows: m.Cols, cols: m.Rows, rowStep: 1, colStep: m.Stride}
}

// Mul returns a·b.
func Mul(a, b Matrix) Matrix { return product(a.plain(), b.plain(), nothing) }

// TMul returns aᵀ·b.
func TMul(a, b Matrix) Matrix {
	c := New(a.Cols, b.Cols)
	c.AddTMul(a, b)
	return c
}

// MulT returns a·bᵀ.
func MulT(a, b Matrix) Matrix { return product(a.plain(), b.transposed(), nothing) }

// Gram returns aᵀ·a.
func Gram(a Matrix) Matrix { return TMulSymmetric(a, a) }

// TMulSymmetric returns aᵀ·b, known to be symmetric, for half the work.
func TMulSymmetric(a, b Matrix) Matrix {
	c := product(a.transposed(), b.plain(), lowerResult)
	for i := range c.Rows {
		for j := range i {
			c.Data[i*c.Stride+j] = c.Data[j*c.Stride+i]
		}
	}
	return c
}

// AddMul adds scale·a·b to m, which shares no storage with them.
func (m Matrix) AddMul(scale float64, a, b Matrix) {
	m.accumulate(scale, a.plain(), b.plain(), nothing)
}

// AddTMul adds aᵀ·b to m, which shares no storage with them.
func (m Matrix) AddTMul(a, b Matrix) { m.accumulate(1, a.transposed(), b.plain(), nothing) }

func product(a, b operand, skip skip) Matrix {
	c := New(a.rows, b.cols)
	c.accumulate(1, a, b, skip)
	return c
}

// workspace holds one core's copies of the numbers in use, laid out as kernel.Tile reads them.
type workspace struct {
	b [blockDepth * blockCols]float64            // a block of the right factor
	a [kernel.TileRows * blockDepth]float64      // the last panel of the left factor
	c [kernel.TileRows * kernel.TileCols]float64 // a tile that juts out of the result
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// accumulate adds scale·a·b to m.
func (m Matrix) accumulate(scale float64, a, b operand, skip skip) {
	if a.cols != b.rows || m.Rows != a.rows || m.Cols != b.cols {
		panic("dense: the shapes of a product do not match")
	}
	// Each entry is summed in the same order, whichever part has its rows.
	const workOfAPart = 1 << 21 // multiplications that are worth a core's start
	work := a.rows * a.cols * max(b.cols, kernel.TileCols)
	parallel.Split(min(a.rows/rowsOfATurn, work/workOfAPart), func(part, parts int) {
		w := workspaces.Get().(*workspace)
		defer workspaces.Put(w)
		w.accumulate(m, scale, a, b, skip, func(row int) bool { return row/rowsOfATurn%parts == part })
	})
}

// accumulate adds scale·a·b to this core's rows of m. It packs each block of b once, and
// multiplies every panel of a by it, tile by tile. In a[i, l]·b[l, j], l runs over the depth.
func (w *workspace) accumulate(m Matrix, scale float64, a, b operand, skip skip, mine func(row int) bool) {
	for left := 0; left < b.cols; left += blockCols {
		right := min(left+blockCols, b.cols)
		for l := 0; l < a.cols; l += blockDepth {
			depth := min(blockDepth, a.cols-l)
			w.packRight(scale, b, l, depth, left, right)
			for i := 0; i < a.rows; i += kernel.TileRows {
				if !mine(i) {
					continue
				}
				panel := w.leftPanel(a, i, l, depth)
				for j := left; j < right; j += kernel.TileCols {
					end := j + kernel.TileCols
					switch {
					case skip == upperFactor && end > l: // these columns of b are zero from row end down
						upper := panel
						upper.cols = min(depth, end-l)
						w.addTile(m, i, j, upper, w.b[(j-left)*depth:])
					case skip == nothing, skip == lowerResult && end > i:
						w.addTile(m, i, j, panel, w.b[(j-left)*depth:])
					}
				}
			}
		}
	}
}

// packRight lays a block of scale·b out as panels of TileCols columns, padded with zeros.
func (w *workspace) packRight(scale float64, b operand, top, depth, left, right int) {
	for l := range depth {
		for j := left; j < right; j += kernel.TileCols {
			dst := w.b[(j-left)*depth+l*kernel.TileCols:][:kernel.TileCols]
			src := b.data[(top+l)*b.rowStep+j*b.colStep:]
			n := min(kernel.TileCols, right-j)
			if b.colStep == 1 && scale == 1 {
				copy(dst, src[:n])
			} else {
				for k := range n {
					dst[k] = scale * src[k*b.colStep]
				}
			}
			clear(dst[n:])
		}
	}
}

// leftPanel returns TileRows rows of a. They stay in place, unless a ends before the last of them.
func (w *workspace) leftPanel(a operand, top, left, depth int) operand {
	src := a.data[top*a.rowStep+left*a.colStep:]
	n := min(kernel.TileRows, a.rows-top)
	if n == kernel.TileRows {
		return operand{data: src, rows: n, cols: depth, rowStep: a.rowStep, colStep: a.colStep}
	}
	for l := range depth {
		dst := (*[kernel.TileRows]float64)(w.a[l*kernel.TileRows:])
		clear(dst[:])
		for i := range n {
			dst[i] = src[i*a.rowStep+l*a.colStep]
		}
	}
	return operand{data: w.a[:], rows: n, cols: depth, rowStep: 1, colStep: kernel.TileRows}
}

// addTile adds a·b to the tile of m that starts at (i, j). The kernel always
// writes a whole tile, so one at the edge of m goes through w.c.
func (w *workspace) addTile(m Matrix, i, j int, a operand, b []float64) {
	cols := min(kernel.TileCols, m.Cols-j)
	if a.rows == kernel.TileRows && cols == kernel.TileCols {
		kernel.Tile(a.cols, a.data, a.rowStep, a.colStep, b, m.Data[i*m.Stride+j:], m.Stride)
		return
	}
	clear(w.c[:])
	kernel.PartOfTile(a.rows, cols, a.cols, a.data, a.rowStep, a.colStep, b, w.c[:], kernel.TileCols)
	for r := range a.rows {
		kernel.Axpy(1, w.c[r*kernel.TileCols:][:cols], m.Row(i + r)[j:])
	}
}
