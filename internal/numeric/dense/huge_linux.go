package dense

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a large matrix most of its page faults and TLB misses, as NumPy does.
func preferHugePages(data []float64) {
	const least = 2 << 20
	if bytes := 8 * len(data); bytes >= least { // the runtime starts so large an object on a page
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), bytes), unix.MADV_HUGEPAGE) // it is only advice
	}
}
