// Package kernel holds the innermost floating-point loops. Each has a pure-Go
// form in twins.go and, on amd64, an assembly form chosen at start-up. The
// purego build tag leaves the assembly out.
//
// The assembly checks no bounds, so the functions here check their lengths first. The slice
// y[:n:len(y)] panics if y is shorter than n, where y[:n] would reach into its spare capacity.
package kernel

// The shape of the block of a matrix product that Tile computes.
const (
	TileRows = 8
	TileCols = 24
)

// StripCols is the width of the rows that Rotate works on.
const StripCols = 16

// inVectors returns how many of n numbers fill whole vectors of four, or 0 if the assembly does not run.
// The kernels that call it leave the other numbers to their twins.
func inVectors(n int) int {
	if hasAVX2 {
		return n &^ 3
	}
	return 0
}

// Dot returns Σ x[i]·y[i] over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x):len(y)]
	if hasAVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

// Axpy adds a·x to the start of y.
func Axpy(a float64, x, y []float64) {
	y = y[:len(x):len(y)]
	if hasAVX2 {
		axpyAVX2(a, x, y)
		return
	}
	axpyGo(a, x, y)
}

// Contrast takes a gradient step on a·(x − y), with decay. All at once,
// a = keep·a + gain·(x − y), x = keep·x + gain·a and y = keep·y − gain·a.
func Contrast(keep, gain float64, a, x, y []float64) {
	x, y = x[:len(a):len(x)], y[:len(a):len(y)]
	if hasAVX2 {
		whole := inVectors(len(a))
		contrastAVX2(keep, gain, a[:whole], x, y)
		a, x, y = a[whole:], x[whole:], y[whole:]
	}
	contrastGo(keep, gain, a, x, y)
}

// Gather adds Σ weights[e]·rows[index[e]] to dst, where row i starts at
// rows[i·stride]. The caller guarantees that every indexed row lies within
// rows: the assembly does not check.
func Gather(dst, weights []float64, index []int32, rows []float64, stride int) {
	weights = weights[:len(index):len(weights)]
	switch {
	case hasAVX512:
		gatherAVX512(dst, weights, index, rows, stride)
	case hasAVX2:
		gatherAVX2(dst, weights, index, rows, stride)
	default:
		gatherGo(dst, weights, index, rows, stride)
	}
}

// Scatter adds scale·weights[e]·src to rows[index[e]], the transpose of Gather. Its caller guarantees the same.
func Scatter(src []float64, scale float64, weights []float64, index []int32, rows []float64, stride int) {
	weights = weights[:len(index):len(weights)]
	if hasAVX2 {
		scatterAVX2(src, weights, index, rows, stride, scale)
		return
	}
	scatterGo(src, scale, weights, index, rows, stride)
}

// Dots sets dst[e] to Dot(x, rows[index[e]]), with the same bits. Its caller guarantees what Gather's does.
func Dots(dst, x []float64, index []int32, rows []float64, stride int) {
	dst = dst[:len(index):len(dst)]
	if hasAVX2 {
		dotsAVX2(dst, x, index, rows, stride)
		return
	}
	dotsGo(dst, x, index, rows, stride)
}

// Tile adds A·B to the TileRows × TileCols block at the start of c. A(i, l) is
// a[i·aRow + l·aCol], and b holds depth ≥ 1 rows of TileCols numbers.
func Tile(depth int, a []float64, aRow, aCol int, b, c []float64, cRow int) {
	PartOfTile(TileRows, TileCols, depth, a, aRow, aCol, b, c, cRow)
}

// PartOfTile is Tile where only the first rows and columns are wanted. It may compute the others too.
func PartOfTile(rows, cols, depth int, a []float64, aRow, aCol int, b, c []float64, cRow int) {
	_ = a[(TileRows-1)*aRow+(depth-1)*aCol]
	_ = b[depth*TileCols-1]
	_ = c[(TileRows-1)*cRow+TileCols-1]
	switch {
	case hasAVX512:
		tileAVX512(depth, &a[0], aRow, aCol, &b[0], &c[0], cRow)
	case hasAVX2:
		const sliverCols = 4 // a sliver has all the rows of a tile
		for j := 0; j < min(cols, TileCols); j += TileCols / 2 {
			if cols-j <= sliverCols {
				sliverAVX2(depth, &a[0], aRow, aCol, &b[j], &c[j], cRow)
				break
			}
			for i := 0; i < min(rows, TileRows); i += TileRows / 2 {
				quarterTileAVX2(depth, &a[i*aRow], aRow, aCol, &b[j], &c[i*cRow+j], cRow)
			}
		}
	default:
		tileGo(depth, a, aRow, aCol, b, c, cRow)
	}
}

// Rotation is a plane rotation by its cosine and sine.
type Rotation struct{ C, S float64 }

// Rotate applies a chain of rotations to neighbouring rows of StripCols
// numbers, from the bottom up: with m = len(chain), chain[e] replaces rows
// (x, y) = (m−e−1, m−e) by (C·x − S·y, S·x + C·y).
func Rotate(strip []float64, chain []Rotation) {
	_ = strip[(len(chain)+1)*StripCols-1]
	if hasAVX2 {
		rotateAVX2(&strip[len(chain)*StripCols], chain)
		return
	}
	rotateGo(strip, chain)
}

// Accelerated reports whether the assembly runs. It rounds differently from the
// twins, but alike with AVX2 and AVX-512.
func Accelerated() bool { return hasAVX2 }
