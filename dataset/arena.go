package dataset

import "strings"

// A corpus has millions of short names and lists. An arena keeps many of them in one allocation, so that
// the collector has little to mark, and so that neighbours in a corpus are neighbours in memory.
const arenaItems = 1 << 13

// A listArena must not be copied, since both copies would hand out the same storage.
type listArena[T int32 | Occurrence] struct{ free []T }

// keep returns a copy of a list, with no room to append in place. It is nil only if the list is.
func (a *listArena[T]) keep(list []T) []T {
	if list == nil {
		return nil
	}
	if a.free == nil || len(list) > len(a.free) {
		a.free = make([]T, max(len(list), arenaItems))
	}
	kept := a.free[:len(list):len(list)]
	a.free = a.free[len(list):]
	copy(kept, list)
	return kept
}

type textArena struct{ block *strings.Builder }

// keep returns a copy of a text.
func (a *textArena) keep(text string) string {
	if a.block == nil || len(text) > a.block.Cap()-a.block.Len() {
		a.block = new(strings.Builder)
		a.block.Grow(max(len(text), 8*arenaItems))
	}
	start := a.block.Len()
	a.block.WriteString(text)
	return a.block.String()[start:]
}
