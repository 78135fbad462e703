package cachefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"
)

// bbolt trusts its file: on a damaged one it may fault, loop or overflow the
// stack, none of which Go can recover from. So checkPages walks the file's
// structure first, trusting nothing. The layout is version 2 of bbolt's format.
const (
	boltMagic, boltVersion = 0xED0CDAED, 2
	headerSize             = 16 // id, flags, count, overflow
	elementSize            = 16
	metaSize               = 64

	branchPage, leafPage, metaPage, freelistPage = 0x01, 0x02, 0x04, 0x10
	bucketElement                                = 0x01
	maxDepth                                     = 32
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
	m, sum := page[headerSize:], fnv.New64a()
	sum.Write(m[:56])
	if native.Uint64(page[:]) != id || native.Uint16(page[8:]) != metaPage ||
		native.Uint32(m) != boltMagic || native.Uint32(m[4:]) != boltVersion || native.Uint64(m[56:]) != sum.Sum64() {
		return meta{}, errNotDatabase
	}
	return meta{uint64(native.Uint32(m[8:])), native.Uint64(m[16:]), native.Uint64(m[32:]), native.Uint64(m[40:]), native.Uint64(m[48:])}, nil
}

// checkPages returns nil if every page is in the tree or on the free list, just once, and all offsets stay within their pages.
func checkPages(file io.ReaderAt, size int64) error {
	m, err := readMeta(file, 0, 0)
	if err != nil {
		return err
	}
	other, err := readMeta(file, 1, m.pageSize)
	if err != nil || m.pageSize < 512 || other.pageSize != m.pageSize {
		return errNotDatabase
	}
	if other.transaction > m.transaction {
		m = other
	}
	if m.pages > uint64(size)/m.pageSize {
		return errTruncated
	}
	w := &walk{file: file, meta: m, claimed: make([]bool, m.pages)}
	if !w.claim(0, 2) || !w.freePages() || !w.tree(m.root, nil, nil, 0) {
		return errPages
	}
	for _, claimed := range w.claimed {
		if !claimed {
			return errPages
		}
	}
	return nil
}

type walk struct {
	file io.ReaderAt
	meta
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

func (w *walk) page(id uint64) (span, bool) {
	if id >= w.pages {
		return span{}, false
	}
	header := w.read(span{id * w.pageSize, headerSize}, 0, headerSize)
	if header == nil || native.Uint64(header) != id {
		return span{}, false
	}
	count := 1 + uint64(native.Uint32(header[12:]))
	return span{id * w.pageSize, count * w.pageSize}, w.claim(id, count)
}

func (w *walk) freePages() bool {
	page, ok := w.page(w.freelist)
	header := w.read(page, 0, headerSize+8)
	if !ok || header == nil || native.Uint16(header[8:]) != freelistPage {
		return false
	}
	offset, count := uint64(headerSize), uint64(native.Uint16(header[10:]))
	if count == 0xFFFF { // the count did not fit, and comes first
		offset, count = offset+8, native.Uint64(header[headerSize:])
	}
	ids := w.read(page, offset, 8*min(count, w.pages))
	for rest := ids; len(rest) > 0; rest = rest[8:] {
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
	flags, count := native.Uint16(header[8:]), uint64(native.Uint16(header[10:]))
	elements := w.read(page, headerSize, count*elementSize)
	if elements == nil || flags != leafPage && flags != branchPage || count == 0 && (flags == branchPage || first != nil) {
		return false
	}
	// From the last element back, so that each key is the limit of the one before.
	for i := count; i > 0; i-- {
		offset := headerSize + (i-1)*elementSize
		element := elements[offset-headerSize:]
		position := element
		if flags == leafPage {
			position = element[4:]
		}
		keyAt, keySize := offset+uint64(native.Uint32(position)), uint64(native.Uint32(position[4:]))
		key := w.read(page, keyAt, keySize)
		if len(key) == 0 || limit != nil && bytes.Compare(key, limit) >= 0 || i == 1 && first != nil && !bytes.Equal(key, first) {
			return false
		}
		if flags == branchPage && !w.tree(native.Uint64(element[8:]), key, limit, depth+1) ||
			flags == leafPage && !w.value(page, element, keyAt+keySize, depth) {
			return false
		}
		limit = key
	}
	return true
}

func (w *walk) value(page span, element []byte, offset uint64, depth int) bool {
	const bucketHeaderSize = 16 // root page, sequence
	flags, value := native.Uint32(element), span{page.start + offset, uint64(native.Uint32(element[12:]))}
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
	inline := span{value.start + bucketHeaderSize, value.size - bucketHeaderSize}
	header := w.read(inline, 0, headerSize)
	return header != nil && native.Uint16(header[8:]) == leafPage && w.node(inline, nil, nil, depth+1)
}
