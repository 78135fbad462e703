package cachefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"
	"math"
	"slices"
)

// bbolt trusts its file: on a damaged one it may fault, loop or overflow the
// stack, none of which Go can recover from. So checkPages walks the file's
// structure first, trusting nothing. The layout is version 2 of bbolt's format.
const (
	boltMagic   = 0xED0CDAED
	boltVersion = 2

	minPageSize = 512
	metaPages   = 2 // at the start of the file; commits write them in turn
	idSize      = 8 // of a page's id
	maxDepth    = 32
)

// A page starts with a header: its id, its kind, its count of elements, and how many more pages it runs over.
const (
	kindAt     = 8
	countAt    = 10
	overflowAt = 12
	headerSize = 16

	branchPage   = 0x01
	leafPage     = 0x02
	metaPage     = 0x04
	freelistPage = 0x10
)

// These fields follow the header of a meta page. The checksum covers all before it.
const (
	magicAt       = 0
	versionAt     = 4
	pageSizeAt    = 8
	rootAt        = 16
	freelistAt    = 32
	pagesAt       = 40
	transactionAt = 48
	checksumAt    = 56
	metaSize      = 64
)

// Elements follow the header of a branch or a leaf. A key's position counts from the start of its element.
//
//	branch: position of the key, size of the key, id of the child page
//	leaf:   flags, position of the key, size of the key, size of the value that follows the key
const (
	branchKeyAt = 0
	childAt     = 8
	leafKeyAt   = 4
	valueSizeAt = 12
	elementSize = 16

	bucketElement = 0x01 // the flag of a value that is a bucket
)

var (
	errNotDatabase = errors.New("it does not start as a database does")
	errTruncated   = errors.New("it is truncated")
	errPages       = errors.New("its pages do not fit together")

	native = binary.NativeEndian
)

type meta struct{ pageSize, root, freelist, pages, transaction uint64 }

func readMeta(file io.ReaderAt, id, pageSize uint64) (meta, error) {
	var page [headerSize + metaSize]byte
	if _, err := file.ReadAt(page[:], int64(id*pageSize)); err != nil {
		return meta{}, errNotDatabase
	}
	m := page[headerSize:]
	sum := fnv.New64a()
	sum.Write(m[:checksumAt])
	sound := native.Uint64(page[:]) == id &&
		native.Uint16(page[kindAt:]) == metaPage &&
		native.Uint32(m[magicAt:]) == boltMagic &&
		native.Uint32(m[versionAt:]) == boltVersion &&
		native.Uint64(m[checksumAt:]) == sum.Sum64()
	if !sound {
		return meta{}, errNotDatabase
	}
	return meta{
		pageSize:    uint64(native.Uint32(m[pageSizeAt:])),
		root:        native.Uint64(m[rootAt:]),
		freelist:    native.Uint64(m[freelistAt:]),
		pages:       native.Uint64(m[pagesAt:]),
		transaction: native.Uint64(m[transactionAt:]),
	}, nil
}

// checkPages returns nil if every page is in the tree or on the free list, just
// once, and all offsets stay within their pages.
func checkPages(file io.ReaderAt, size int64) error {
	m, err := readMeta(file, 0, 0)
	if err != nil {
		return err
	}
	other, err := readMeta(file, 1, m.pageSize)
	if err != nil || m.pageSize < minPageSize || other.pageSize != m.pageSize {
		return errNotDatabase
	}
	if other.transaction > m.transaction {
		m = other
	}
	if m.pages > uint64(size)/m.pageSize {
		return errTruncated
	}
	w := &walk{file: file, meta: m, claimed: make([]bool, m.pages)}
	if !w.claim(0, metaPages) || !w.freePages() || !w.tree(m.root, nil, nil, 0) || slices.Contains(w.claimed, false) {
		return errPages
	}
	return nil
}

// walk visits a file's pages. Its methods report whether what they visit is sound.
type walk struct {
	file io.ReaderAt
	meta
	// claimed marks the pages that have been reached. Reaching one twice is damage, so no walk can loop.
	claimed []bool
}

func (w *walk) claim(first, count uint64) bool {
	if first >= w.pages || count > w.pages-first {
		return false
	}
	for id := first; id < first+count; id++ {
		if w.claimed[id] {
			return false
		}
		w.claimed[id] = true
	}
	return true
}

// span is a range of the file: a page with its overflow, or a page within a value.
type span struct{ start, size uint64 }

// read returns nil unless the bytes lie within the span.
func (w *walk) read(s span, offset, n uint64) []byte {
	if offset > s.size || n > s.size-offset {
		return nil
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
	header := w.read(span{start: start, size: headerSize}, 0, headerSize)
	if header == nil || native.Uint64(header) != id {
		return span{}, false
	}
	count := 1 + uint64(native.Uint32(header[overflowAt:]))
	return span{start: start, size: count * w.pageSize}, w.claim(id, count)
}

// freePages claims the free list, and the pages that it names.
func (w *walk) freePages() bool {
	page, ok := w.page(w.freelist)
	header := w.read(page, 0, headerSize+idSize)
	if !ok || header == nil || native.Uint16(header[kindAt:]) != freelistPage {
		return false
	}
	offset := uint64(headerSize)
	count := uint64(native.Uint16(header[countAt:]))
	if count == math.MaxUint16 { // the count did not fit, and takes the place of the first id
		count = native.Uint64(header[headerSize:])
		offset += idSize
	}
	ids := w.read(page, offset, idSize*min(count, w.pages))
	for rest := ids; len(rest) > 0; rest = rest[idSize:] {
		if !w.claim(native.Uint64(rest), 1) {
			return false
		}
	}
	return ids != nil
}

func (w *walk) tree(id uint64, first, limit []byte, depth int) bool {
	page, ok := w.page(id)
	return ok && w.node(page, first, limit, depth)
}

// node checks a page whose keys must start with first and ascend below limit, where those are given.
func (w *walk) node(page span, first, limit []byte, depth int) bool {
	header := w.read(page, 0, headerSize)
	if header == nil || depth > maxDepth {
		return false
	}
	kind := native.Uint16(header[kindAt:])
	count := uint64(native.Uint16(header[countAt:]))
	elements := w.read(page, headerSize, count*elementSize)
	if elements == nil || kind != leafPage && kind != branchPage {
		return false
	}
	if count == 0 { // only a leaf that is the root of its bucket may be empty
		return kind == leafPage && first == nil
	}
	// From the last element back, so that each key is the limit of the one before.
	for i := count; i > 0; i-- {
		offset := headerSize + (i-1)*elementSize
		element := elements[offset-headerSize:]
		keyFields := element[branchKeyAt:]
		if kind == leafPage {
			keyFields = element[leafKeyAt:]
		}
		keyAt := offset + uint64(native.Uint32(keyFields))
		keySize := uint64(native.Uint32(keyFields[4:]))
		key := w.read(page, keyAt, keySize)
		tooHigh := limit != nil && bytes.Compare(key, limit) >= 0
		wrongStart := i == 1 && first != nil && !bytes.Equal(key, first)
		if len(key) == 0 || tooHigh || wrongStart {
			return false
		}
		if kind == branchPage && !w.tree(native.Uint64(element[childAt:]), key, limit, depth+1) {
			return false
		}
		if kind == leafPage && !w.value(page, element, keyAt+keySize, depth) {
			return false
		}
		limit = key
	}
	return true
}

// value checks that a leaf element's value lies within its page, and walks it if it is a bucket.
func (w *walk) value(page span, element []byte, offset uint64, depth int) bool {
	const bucketHeaderSize = 16 // root page, sequence
	flags := native.Uint32(element)
	value := span{start: page.start + offset, size: uint64(native.Uint32(element[valueSizeAt:]))}
	if flags > bucketElement || offset+value.size > page.size {
		return false
	}
	if flags != bucketElement {
		return true
	}
	bucket := w.read(value, 0, bucketHeaderSize)
	if bucket == nil {
		return false
	}
	if root := native.Uint64(bucket); root != 0 {
		return w.tree(root, nil, nil, depth+1)
	}
	// A small bucket has its one leaf within the value.
	inline := span{start: value.start + bucketHeaderSize, size: value.size - bucketHeaderSize}
	header := w.read(inline, 0, headerSize)
	return header != nil && native.Uint16(header[kindAt:]) == leafPage && w.node(inline, nil, nil, depth+1)
}
