//go:build !purego

package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const guardCells = 40

// guarded returns n random numbers in the middle of a larger array, so that a
// write outside them shows when the whole arrays are compared.
func guarded(rng *rand.Rand, n int) (whole, inner []float64) {
	whole = make([]float64, n+2*guardCells)
	for i := range whole {
		whole[i] = rng.NormFloat64()
	}
	return whole, whole[guardCells : guardCells+n]
}

// compare runs a kernel and its twin on equal arrays of n numbers.
func compare(t *testing.T, rng *rand.Rand, name string, n int, kernel, twin func([]float64)) {
	t.Helper()
	got, inner := guarded(rng, n)
	want := slices.Clone(got)
	kernel(inner)
	twin(want[guardCells : guardCells+n])
	for i := range got {
		if !(math.Abs(got[i]-want[i]) <= 1e-12) {
			t.Fatalf("%s on %d numbers: cell %d is %v, its twin gives %v", name, n, i-guardCells, got[i], want[i])
		}
	}
}

func TestAssemblyMatchesTwins(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this CPU runs the twins")
	}
	defer func(was bool) { hasAVX512 = was }(hasAVX512)
	for _, wide := range []bool{hasAVX512, false} {
		hasAVX512 = wide
		rng := rand.New(rand.NewPCG(1, 2))
		for n := range 100 {
			_, x := guarded(rng, n)
			_, y := guarded(rng, n)
			compare(t, rng, "Dot", 1, func(d []float64) { d[0] = Dot(x, y) }, func(d []float64) { d[0] = dotGo(x, y) })
			compare(t, rng, "Axpy", n, func(d []float64) { Axpy(0.3, x, d) }, func(d []float64) { axpyGo(0.3, x, d) })
			compare(t, rng, "Contrast", 3*n+2,
				func(d []float64) { Contrast(0.9, 0.2, d[:n], d[n+1:], d[2*n+2:]) },
				func(d []float64) { contrastGo(0.9, 0.2, d[:n], d[n+1:], d[2*n+2:]) })
			compare(t, rng, "Exp", n+1, func(d []float64) { d[n] = Exp(d[:n], 1.5) }, func(d []float64) { d[n] = expGo(d[:n], 1.5) })
			compare(t, rng, "Max", n+1, func(d []float64) { d[0] = Max(d) }, func(d []float64) { d[0] = slices.Max(d) })
			compare(t, rng, "Combine", n, func(d []float64) { Combine(0.3, x, -2, d) }, func(d []float64) { combineGo(0.3, x, -2, d) })
			compare(t, rng, "Approach", 2*n+1,
				func(d []float64) { Approach(d[:n], d[n+1:], x, 0.7) }, func(d []float64) { approachGo(d[:n], d[n+1:], x, 0.7) })
			compare(t, rng, "Damping", n+4,
				func(d []float64) { d[n+1], d[n+2], d[n+3] = Damping(d[:n], x, y, 0.1) },
				func(d []float64) { d[n+1], d[n+2], d[n+3] = dampingGo(d[:n], x, y, 0.1) })

			stride := n + rng.IntN(3)
			_, rows := guarded(rng, 9*stride)
			_, weights := guarded(rng, n%7)
			index := make([]int32, len(weights))
			for e := range index {
				index[e] = rng.Int32N(9)
			}
			compare(t, rng, "Gather", n,
				func(d []float64) { Gather(d, weights, index, rows, stride) },
				func(d []float64) { gatherGo(d, weights, index, rows, stride) })

			compare(t, rng, "Dots", len(index),
				func(d []float64) { Dots(d, x, index, rows, stride) },
				func(d []float64) { dotsGo(d, x, index, rows, stride) })

			dots := make([]float64, len(index))
			Dots(dots, x, index, rows, stride)
			for e, i := range index {
				if want := Dot(x, rows[int(i)*stride:]); dots[e] != want {
					t.Fatalf("Dots on %d numbers gives %v, and Dot %v", n, dots[e], want)
				}
			}

			compare(t, rng, "Scatter", 9*stride,
				func(d []float64) { Scatter(x, 0.7, weights, index, d, stride) },
				func(d []float64) { scatterGo(x, 0.7, weights, index, d, stride) })

			chain := make([]Rotation, n)
			for e := range chain {
				chain[e].S, chain[e].C = math.Sincos(x[e])
			}
			compare(t, rng, "Rotate", (n+1)*StripCols,
				func(d []float64) { Rotate(d, chain) }, func(d []float64) { rotateGo(d, chain) })

			depth, cRow := n+1, TileCols+n%5
			_, a := guarded(rng, TileRows*depth)
			_, b := guarded(rng, TileCols*depth)
			for _, s := range [][2]int{{depth, 1}, {1, TileRows}} {
				compare(t, rng, "Tile", TileRows*cRow,
					func(d []float64) { Tile(depth, a, s[0], s[1], b, d, cRow) },
					func(d []float64) { tileGo(depth, a, s[0], s[1], b, d, cRow) })
			}
		}
	}
}

func TestExpIsAccurateOverItsRange(t *testing.T) {
	for x := -699.0; x < 700; x += 0.37 {
		got := []float64{x, -1e300, 0, x}
		Exp(got, 0)
		if !(math.Abs(got[0]/math.Exp(x)-1) < 1e-15 && got[1] < 1e-300 && got[2] == 1) {
			t.Fatalf("Exp of %v, −1e300 and 0 gives %v", x, got[:3])
		}
	}
}
