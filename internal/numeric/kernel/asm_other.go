//go:build !amd64 || purego

package kernel

import "unsafe"

// With these false, the functions below are never called.
const hasAVX2, hasAVX512 = false, false

func dotAVX2(_, _ []float64) float64                                       { panic(noAssembly) }
func dotsAVX2(_, _ []float64, _ []int32, _ []float64, _ int)               { panic(noAssembly) }
func expAVX2(_ []float64, _ float64) float64                               { panic(noAssembly) }
func maxAVX2(_ []float64) float64                                          { panic(noAssembly) }
func combineAVX2(_ float64, _ []float64, _ float64, _ []float64)           { panic(noAssembly) }
func dampingAVX2(_, _, _ []float64, _ float64) (_, _, _ float64)           { panic(noAssembly) }
func approachAVX2(_, _, _ []float64, _ float64)                            { panic(noAssembly) }
func contrastAVX2(_, _ float64, _, _, _ []float64)                         { panic(noAssembly) }
func axpyAVX2(_ float64, _, _ []float64)                                   { panic(noAssembly) }
func gatherAVX2(_, _ []float64, _ []int32, _ []float64, _ int)             { panic(noAssembly) }
func gatherAVX512(_, _ []float64, _ []int32, _ []float64, _ int)           { panic(noAssembly) }
func quarterTileAVX2(_ int, _ *float64, _, _ int, _, _ *float64, _ int)    { panic(noAssembly) }
func sliverAVX2(_ int, _ *float64, _, _ int, _, _ *float64, _ int)         { panic(noAssembly) }
func tileAVX512(_ int, _ *float64, _, _ int, _, _ *float64, _ int)         { panic(noAssembly) }
func rotateAVX2(_ *float64, _ []Rotation)                                  { panic(noAssembly) }
func scatterAVX2(_, _ []float64, _ []int32, _ []float64, _ int, _ float64) { panic(noAssembly) }
func prefetchLines(_ unsafe.Pointer, _ uintptr)                            { panic(noAssembly) }
func prefetchRows(_ []float64, _ []int32, _ int)                           { panic(noAssembly) }

const noAssembly = "kernel: built without assembly"
