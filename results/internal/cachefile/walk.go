package cachefile

import (
	"bytes"
	"io"
	"math"
	"slices"
)

// checkPages returns nil if every page is in the tree or on the free list, just
// once, and all offsets stay within their pages.
func checkPages(file io.ReaderAt, size int64) error {
	w, err := newWalk(file, size)
	if err != nil {
		return err
	}
	if !w.readFreeList() || !w.claimFreePages() || !w.tree(w.root, bounds{}) || w.claims != w.pages {
		return errPages
	}
	return nil
}

// walk visits a file's pages. Its methods report whether what they visit is sound.
type walk struct {
	file io.ReaderAt
	meta
	// keys, unless it is nil, has in ascending order the only records that the walk must reach.
	keys []Key
	// freeList has the bytes of that list, and freeIDs those of the pages that it names.
	freeList, freeIDs []byte
	// claimed has a bit for each page that has been reached, 64 to an entry, and claims
	// counts them. Reaching one twice is damage, so no walk can loop.
	claimed map[uint64]uint64
	claims  uint64
}

func newWalk(file io.ReaderAt, size int64) (*walk, error) {
	m, err := newestMeta(file, size)
	if err != nil {
		return nil, err
	}
	w := &walk{file: file, meta: m, claimed: make(map[uint64]uint64)}
	w.claim(0, metaPages)
	return w, nil
}

func (w *walk) claim(first, count uint64) bool {
	if first >= w.pages || count > w.pages-first {
		return false
	}
	for id := first; id < first+count; id++ {
		bit := uint64(1) << (id % 64)
		if w.claimed[id/64]&bit != 0 {
			return false
		}
		w.claimed[id/64] |= bit
	}
	w.claims += count
	return true
}

// span is a range of the file: a page with its overflow, or a page within a value.
type span struct {
	start, size uint64
	// first has the bytes at its start that have been read already.
	first []byte
}

// read returns nil unless the bytes lie within the span.
func (w *walk) read(s span, offset, n uint64) []byte {
	if offset > s.size || n > s.size-offset {
		return nil
	}
	if offset+n <= uint64(len(s.first)) {
		return s.first[offset : offset+n]
	}
	data := make([]byte, n)
	if _, err := w.file.ReadAt(data, int64(s.start+offset)); err != nil {
		return nil
	}
	return data
}

// page claims a page with its overflow, and returns where they lie.
func (w *walk) page(id uint64) (span, bool) {
	if id >= w.pages {
		return span{}, false
	}
	start := id * w.pageSize
	first := w.read(span{start: start, size: w.pageSize}, 0, w.pageSize)
	if first == nil || native.Uint64(first) != id {
		return span{}, false
	}
	count := 1 + uint64(native.Uint32(first[overflowAt:]))
	return span{start: start, size: count * w.pageSize, first: first}, w.claim(id, count)
}

// readFreeList claims the list's own pages.
func (w *walk) readFreeList() bool {
	page, ok := w.page(w.freelist)
	if !ok || native.Uint16(page.first[kindAt:]) != freelistPage {
		return false
	}
	offset := uint64(headerSize)
	count := uint64(native.Uint16(page.first[countAt:]))
	if count == math.MaxUint16 { // the count did not fit, and takes the place of the first id
		count = native.Uint64(page.first[headerSize:])
		offset += idSize
	}
	w.freeList = slices.Clip(w.read(page, 0, offset+idSize*min(count, w.pages)))
	if w.freeList == nil {
		return false
	}
	w.freeIDs = w.freeList[offset:]
	return true
}

func (w *walk) claimFreePages() bool {
	for id := range slices.Chunk(w.freeIDs, idSize) {
		if !w.claim(native.Uint64(id), 1) {
			return false
		}
	}
	return true
}

// bounds say what a node must be like, by its place in the file.
type bounds struct {
	// Its keys must start with first and ascend below limit, where those are given.
	first, limit []byte
	depth        int
	// inBucket is false for the tree of the buckets themselves.
	inBucket bool
}

func (w *walk) tree(id uint64, within bounds) bool {
	page, ok := w.page(id)
	return ok && w.node(page, within) && (w.keys == nil || !w.isFree(id))
}

func (w *walk) node(page span, within bounds) bool {
	header := w.read(page, 0, headerSize)
	if header == nil || within.depth > maxDepth {
		return false
	}
	kind := native.Uint16(header[kindAt:])
	count := uint64(native.Uint16(header[countAt:]))
	elements := w.read(page, headerSize, count*elementSize)
	if elements == nil || kind != leafPage && kind != branchPage {
		return false
	}
	if count == 0 { // only a leaf that is the root of its bucket may be empty, which none of ours is
		return kind == leafPage && within.first == nil && w.keys == nil
	}
	var entries []entry
	for offset := uint64(0); offset < uint64(len(elements)); offset += elementSize {
		e := parseElement(elements[offset:], headerSize+offset, kind == leafPage)
		entries = append(entries, entry{element: e, key: w.read(page, e.keyAt, e.keySize)})
	}
	if !keysAscend(entries, within) || w.keys != nil && !isPacked(entries, page, w.pageSize) {
		return false
	}
	if kind == branchPage {
		return w.children(entries, within)
	}
	return !slices.ContainsFunc(entries, func(e entry) bool { return !w.value(page, e.element, within.depth+1) })
}

// entry is an element with its key, which is nil if that lies outside the page.
type entry struct {
	element
	key []byte
}

func keysAscend(entries []entry, within bounds) bool {
	limit := within.limit
	for _, e := range slices.Backward(entries) {
		if len(e.key) == 0 || limit != nil && bytes.Compare(e.key, limit) >= 0 {
			return false
		}
		limit = e.key
	}
	return within.first == nil || bytes.Equal(entries[0].key, within.first)
}

// children walks those of a branch, as far as the walk's keys need.
func (w *walk) children(entries []entry, within bounds) bool {
	// bbolt seeks a key that lies below all others in the first child. And a child's
	// own first key shows whether the child before it really ends where the branch says.
	followsWanted := true
	for i, e := range entries {
		// A write copies every id, and bbolt panics if one of them is that of the page which it takes for the copy.
		if e.child < metaPages || e.child >= w.pages || w.keys != nil && w.isFree(e.child) {
			return false
		}
		child := bounds{first: e.key, limit: within.limit, depth: within.depth + 1, inBucket: within.inBucket}
		if i+1 < len(entries) {
			child.limit = entries[i+1].key
		}
		wanted := w.leadsTo(child)
		if (wanted || followsWanted) && !w.tree(e.child, child) {
			return false
		}
		followsWanted = wanted
	}
	return true
}

// value checks that a leaf element's value lies within its page, and walks it if it is a bucket.
func (w *walk) value(page span, e element, depth int) bool {
	const bucketHeaderSize = 16 // root page, sequence
	offset := e.keyAt + e.keySize
	if e.flags > bucketElement || offset+e.valueSize > page.size {
		return false
	}
	if e.flags != bucketElement {
		return true
	}
	value := span{start: page.start + offset, size: e.valueSize}
	bucket := w.read(value, 0, bucketHeaderSize)
	if bucket == nil {
		return false
	}
	within := bounds{depth: depth, inBucket: true}
	if root := native.Uint64(bucket); root != 0 {
		return w.tree(root, within)
	}
	// A small bucket has its one leaf within the value.
	inline := span{start: value.start + bucketHeaderSize, size: value.size - bucketHeaderSize}
	header := w.read(inline, 0, headerSize)
	return header != nil && native.Uint16(header[kindAt:]) == leafPage && w.node(inline, within)
}
