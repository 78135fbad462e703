package dense

import (
	"math/bits"
	"sync"
)

// spare has storage that is not in use, by the number of bits in its size.
var spare [bits.UintSize]sync.Pool

// Scratch is New for a matrix that is needed only briefly. After release, its storage serves the next caller,
// which spares the collector many of its runs. A second release would give two callers the same storage.
func Scratch(rows, cols int) (m Matrix, release func()) {
	size := rows * cols
	pool := &spare[bits.Len(uint(size))]
	data, ok := pool.Get().(*[]float64)
	if ok && len(*data) >= size {
		clear((*data)[:size])
	} else {
		data = new(New(rows, cols).Data)
	}
	return View(rows, cols, (*data)[:size:size]), func() { pool.Put(data) }
}
