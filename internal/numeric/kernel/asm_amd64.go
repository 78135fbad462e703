//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotsAVX2(dst, x []float64, index []int32, rows []float64, stride int)

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func gatherAVX2(dst, weights []float64, index []int32, rows []float64, stride int)

//go:noescape
func gatherAVX512(dst, weights []float64, index []int32, rows []float64, stride int)

//go:noescape
func quarterTileAVX2(depth int, a *float64, aRow, aCol int, b, c *float64, cRow int)

//go:noescape
func sliverAVX2(depth int, a *float64, aRow, aCol int, b, c *float64, cRow int)

//go:noescape
func tileAVX512(depth int, a *float64, aRow, aCol int, b, c *float64, cRow int)

//go:noescape
func rotateAVX2(lastRow *float64, chain []Rotation)

//go:noescape
func expAVX2(x []float64, shift float64) float64

//go:noescape
func maxAVX2(x []float64) float64

//go:noescape
func combineAVX2(a float64, x []float64, b float64, y []float64)

//go:noescape
func dampingAVX2(weight, alpha, p []float64, stiffness float64) (distance, ofAlpha, ofP float64)

//go:noescape
func approachAVX2(step, alpha, p []float64, scale float64)

//go:noescape
func contrastAVX2(keep, gain float64, a, x, y []float64)

//go:noescape
func prefetchLines(start unsafe.Pointer, bytes uintptr)

//go:noescape
func prefetchRows(rows []float64, index []int32, stride int)

//go:noescape
func scatterAVX2(src, weights []float64, index []int32, rows []float64, stride int, scale float64)
