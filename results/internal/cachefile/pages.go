package cachefile

import (
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"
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

type meta struct{ id, pageSize, root, freelist, pages, transaction uint64 }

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
		id:          id,
		pageSize:    uint64(native.Uint32(m[pageSizeAt:])),
		root:        native.Uint64(m[rootAt:]),
		freelist:    native.Uint64(m[freelistAt:]),
		pages:       native.Uint64(m[pagesAt:]),
		transaction: native.Uint64(m[transactionAt:]),
	}, nil
}

// newestMeta returns the meta page that bbolt goes by.
func newestMeta(file io.ReaderAt, size int64) (meta, error) {
	m, err := readMeta(file, 0, 0)
	if err != nil {
		return m, err
	}
	other, err := readMeta(file, 1, m.pageSize)
	if err != nil || m.pageSize < minPageSize || other.pageSize != m.pageSize {
		return m, errNotDatabase
	}
	if other.transaction > m.transaction {
		m = other
	}
	if m.pages > uint64(size)/m.pageSize || m.pages < metaPages {
		return m, errTruncated
	}
	return m, nil
}

// element is one of a branch or a leaf. Its key's place counts from the start of its page.
type element struct{ keyAt, keySize, child, flags, valueSize uint64 }

// parseElement takes the element's own offset in its page.
func parseElement(data []byte, offset uint64, inLeaf bool) element {
	number := func(at int) uint64 { return uint64(native.Uint32(data[at:])) }
	if inLeaf {
		return element{
			keyAt: offset + number(leafKeyAt), keySize: number(leafKeyAt + 4), flags: number(0), valueSize: number(valueSizeAt),
		}
	}
	return element{
		keyAt: offset + number(branchKeyAt), keySize: number(branchKeyAt + 4), child: native.Uint64(data[childAt:]),
	}
}
