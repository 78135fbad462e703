package kernel

import "unsafe"

// Prefetch asks the CPU to bring a slice into its cache, and does not wait. It changes no result, and has no twin.
func Prefetch[T float64 | int | int32](x []T) {
	if hasAVX2 {
		var item T
		prefetchLines(unsafe.Pointer(unsafe.SliceData(x)), uintptr(len(x))*unsafe.Sizeof(item))
	}
}

// PrefetchRows is Prefetch for the rows that Gather would read. An index outside them does no harm.
func PrefetchRows(rows []float64, index []int32, stride int) {
	if hasAVX2 {
		prefetchRows(rows, index, stride)
	}
}
