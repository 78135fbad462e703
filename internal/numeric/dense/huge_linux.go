package dense

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a large matrix most of its page faults and TLB misses, as NumPy does.
func preferHugePages(data []float64) {
	const hugePage = 2 << 20
	bytes := 8 * len(data)
	if bytes < hugePage {
		return
	}
	// Madvise needs the start of a page, where the runtime puts an object this large.
	memory := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), bytes)
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // it is only advice
}
