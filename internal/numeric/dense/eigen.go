package dense

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"repro/internal/numeric/kernel"
)

// ErrNotFinite reports a NaN or an infinity in a matrix.
var ErrNotFinite = errors.New("the matrix holds a value that is not finite")

// epsilon is the gap between 1 and the next float64.
const epsilon = 0x1p-52

// Eigen returns the eigenvalues of the symmetric matrix a, largest first, and
// its eigenvectors as columns. It leaves a as it is. The method is Householder
// reduction and then implicit QL, arranged so that inner loops run along rows.
func Eigen(ctx context.Context, a Matrix) ([]float64, Matrix, error) {
	norm := a.Norm()
	if math.IsNaN(norm) || math.IsInf(norm, 0) {
		return nil, Matrix{}, ErrNotFinite
	}
	room, release := Scratch(a.Rows, aligned(a.Cols))
	defer release()
	room.Set(a)
	a = room.Columns(0, a.Cols)
	diagonal, off, err := tridiagonalize(ctx, a, norm)
	if err != nil {
		return nil, Matrix{}, err
	}
	basis, err := reflections(ctx, a)
	if err != nil {
		return nil, Matrix{}, err
	}
	if err := diagonalize(ctx, diagonal, off, norm, basis); err != nil {
		return nil, Matrix{}, err
	}
	values, vectors := sortedPairs(diagonal, basis)
	return values, vectors, nil
}

// aligned rounds the length of a row up to whole lines of the cache, so that no vector of the next row straddles two.
func aligned(cols int) int {
	const lineCols = 8
	return (cols + lineCols - 1) / lineCols * lineCols
}

// sortedPairs orders the eigenvalues from the largest down, and turns the rows of the basis into columns in that order.
func sortedPairs(diagonal []float64, basis *rowBasis) (values []float64, vectors Matrix) {
	n := len(diagonal)
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(diagonal[j], diagonal[i]) })
	values, vectors = make([]float64, n), New(n, n)
	for to, from := range order {
		values[to] = diagonal[from]
	}
	for i := range n {
		row := vectors.Row(i)
		strip, column := basis.strips[i/kernel.StripCols], i%kernel.StripCols
		for to, from := range order {
			row[to] = strip[from*kernel.StripCols+column]
		}
	}
	return values, vectors
}

// tridiagonalize reduces a by reflections I − u·uᵀ, from the last row up, and
// leaves the u of row i in a[i, :i]. off[i] joins rows i and i+1.
func tridiagonalize(ctx context.Context, a Matrix, norm float64) (diagonal, off []float64, err error) {
	n := a.Rows
	diagonal, off = make([]float64, n), make([]float64, n)
	work := New(2, aligned(n)) // its rows are u and p
	pThenU := []int32{1, 0}
	for i := n - 1; i >= 0; i-- {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		diagonal[i] = a.Row(i)[i]
		u := a.Row(i)[:i]
		length := math.Sqrt(kernel.Dot(u, u))
		if length <= epsilon*epsilon*norm { // the row is reduced already
			clear(u)
			continue
		}
		// The reflection moves the row's whole length next to the diagonal. The sign is the one
		// with which the subtraction below cannot cancel, and the scale makes ‖u‖² = 2.
		off[i-1] = -math.Copysign(length, u[i-1])
		scale := 1 / math.Sqrt(length*(length+math.Abs(u[i-1])))
		u[i-1] -= off[i-1]
		for j := range u {
			u[j] *= scale
		}
		// A −= u·pᵀ + p·uᵀ, with p = A·u − ½(uᵀA·u)·u, on the lower triangle.
		p := work.Row(1)[:i]
		for j := range i {
			row := a.Row(j)
			p[j] = kernel.Dot(row[:j+1], u)
			kernel.Axpy(u[j], row[:j], p)
		}
		kernel.Axpy(-kernel.Dot(u, p)/2, u, p)
		copy(work.Row(0), u)
		for j := range i {
			kernel.Gather(a.Row(j)[:j+1], []float64{-u[j], -p[j]}, pThenU, work.Data, work.Stride)
		}
	}
	return diagonal, off, nil
}

// rowBasis holds vectors as rows, cut into strips of columns, and the
// rotations still to be applied. A strip takes many of those while it is in the cache.
type rowBasis struct {
	strips    [][]float64
	rotations []kernel.Rotation
	chains    []chain
}

// chain is the rotations[from:to] of one sweep, which act on the rows from topRow down.
type chain struct{ topRow, from, to int }

// reflections multiplies out the reflections that tridiagonalize left in a.
func reflections(ctx context.Context, a Matrix) (*rowBasis, error) {
	n := a.Rows
	basis := new(rowBasis)
	for j := 0; j < n; j += kernel.StripCols {
		basis.strips = append(basis.strips, make([]float64, n*kernel.StripCols))
	}
	// Each row starts as a row of the identity. A few go together, so that each u is read once for all of them.
	const rowsAtOnce = 12
	block := New(rowsAtOnce, aligned(n)).Columns(0, n)
	index, along := make([]int32, rowsAtOnce), make([]float64, rowsAtOnce)
	for r := range index {
		index[r] = int32(r)
	}
	for top := 0; top < n; top += block.Rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rows := min(block.Rows, n-top)
		clear(block.Data)
		for r := range rows {
			block.Row(r)[top+r] = 1
		}
		for i := top + 1; i < n; i++ {
			u := a.Row(i)[:i]
			kernel.Dots(along, u, index[:rows], block.Data, block.Stride)
			kernel.Scatter(u, -1, along, index[:rows], block.Data, block.Stride)
		}
		for r := range rows {
			for s, strip := range basis.strips {
				copy(strip[(top+r)*kernel.StripCols:][:kernel.StripCols], block.Row(r)[s*kernel.StripCols:])
			}
		}
	}
	return basis, nil
}

// flush applies the waiting rotations.
func (b *rowBasis) flush() {
	for _, strip := range b.strips {
		for _, c := range b.chains {
			kernel.Rotate(strip[c.topRow*kernel.StripCols:], b.rotations[c.from:c.to])
		}
	}
	b.rotations, b.chains = b.rotations[:0], b.chains[:0]
}

// diagonalize turns d into the eigenvalues of the tridiagonal matrix with the diagonal d and
// the off-diagonal e, and rotates the rows of the basis into the eigenvectors.
func diagonalize(ctx context.Context, d, e []float64, norm float64, basis *rowBasis) error {
	const maxSweeps, sweepsPerFlush = 200, 32
	for top := range d {
		for sweeps := 0; ; sweeps++ {
			// A negligible entry of e splits the matrix. Once the block at the top has one row, that is an eigenvalue.
			bottom := top
			for bottom < len(d)-1 && math.Abs(e[bottom]) > epsilon*norm/4 {
				bottom++
			}
			if bottom == top {
				break
			}
			if sweeps == maxSweeps {
				return errors.New("the eigenvalues did not converge")
			}
			from := len(basis.rotations)
			basis.rotations = sweep(d[top:bottom+1], e[top:bottom+1], basis.rotations)
			to := len(basis.rotations)
			basis.chains = append(basis.chains, chain{topRow: bottom - (to - from), from: from, to: to})
			if len(basis.chains) == sweepsPerFlush {
				if err := ctx.Err(); err != nil {
					return err
				}
				basis.flush()
			}
		}
	}
	basis.flush()
	return nil
}

// sweep does one QL step with Wilkinson's shift, and appends its rotations. The first
// rotation, at the bottom, makes an entry f outside the three diagonals, which the others chase up and out.
func sweep(d, e []float64, rotations []kernel.Rotation) []kernel.Rotation {
	last := len(d) - 1
	// g starts as d[last] minus the shift, which is the eigenvalue of the top 2 × 2 block that is nearer to d[0].
	g := (d[1] - d[0]) / (2 * e[0])
	g = d[last] - d[0] + e[0]/(g+math.Copysign(math.Hypot(g, 1), g))
	sin, cos, moved := 1.0, 1.0, 0.0
	for i := last - 1; i >= 0; i-- {
		f, b := sin*e[i], cos*e[i]
		r := math.Sqrt(f*f + g*g)
		e[i+1] = r
		if r == 0 { // the matrix has split here
			d[i+1] -= moved
			e[last] = 0
			return rotations
		}
		sin, cos = f/r, g/r
		g = d[i+1] - moved
		r = (d[i]-g)*sin + 2*cos*b
		moved = sin * r
		d[i+1] = g + moved
		g = cos*r - b
		rotations = append(rotations, kernel.Rotation{C: cos, S: sin})
	}
	d[0] -= moved
	e[0], e[last] = g, 0
	return rotations
}
