package cachefile

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"sort"
)

// Walking all pages takes the longer, the larger a cache is. But a transaction on some keys touches only the pages
// on the way to those, so it is enough to check them. Damage elsewhere is found when its turn comes, or by a listing.
//
// A write also takes pages from the free list, and only a whole walk can show that none of those is in use. So
// after each write the free list gets a seal: its checksum, in bytes of the newest meta page that bbolt leaves
// empty. A list that matches its seal is as bbolt made it from a sound one. Another program's commit leaves no seal.

// sealAt is the seal's place in a meta page, which is at least minPageSize long.
const sealAt = 256

// pathsAreSound reports whether a transaction can safely touch some keys. If not, only checkPages can say why.
func pathsAreSound(file io.ReaderAt, size int64, mode access, keys []Key) bool {
	w, err := newWalk(file, size)
	if err != nil {
		return false
	}
	w.keys = append(slices.Clip(keys), formatKey)
	slices.SortFunc(w.keys, func(a, b Key) int { return bytes.Compare(a[:], b[:]) })
	if mode == writing { // a reader has no use for the free list
		if !w.readFreeList() || !bytes.Equal(w.read(w.metaPage(), sealAt, sha256.Size), w.seal()) {
			return false
		}
	}
	return w.tree(w.root, bounds{})
}

// leadsTo reports whether one of the walk's keys belongs in a child of a branch.
func (w *walk) leadsTo(child bounds) bool {
	if w.keys == nil || !child.inBucket {
		return true
	}
	compare := func(key Key, bound []byte) int { return bytes.Compare(key[:], bound) }
	next, _ := slices.BinarySearchFunc(w.keys, child.first, compare)
	return next < len(w.keys) && (child.limit == nil || compare(w.keys[next], child.limit) < 0)
}

// isPacked reports whether a node is laid out as bbolt does it: its elements, then their keys and values without a gap,
// in no more pages than they need. That shows a wrong count of elements, which would hide records, and a wrong count
// of pages, with which a write would free those of other nodes. A whole walk sees both by the pages that it claims.
func isPacked(entries []entry, page span, pageSize uint64) bool {
	end := headerSize + uint64(len(entries))*elementSize
	for _, e := range entries {
		if e.keyAt != end {
			return false
		}
		end += e.keySize + e.valueSize
	}
	return end <= page.size && page.size-end < pageSize
}

// isFree reports whether a sealed free list names a page. bbolt writes its ids in ascending order.
func (w *walk) isFree(id uint64) bool {
	compare := func(i int) int { return cmp.Compare(id, native.Uint64(w.freeIDs[i*idSize:])) }
	_, found := sort.Find(len(w.freeIDs)/idSize, compare)
	return found
}

func (w *walk) metaPage() span { return span{start: w.id * w.pageSize, size: w.pageSize} }

func (w *walk) seal() []byte {
	sum := sha256.New()
	sum.Write(w.freeList)
	sum.Write(binary.LittleEndian.AppendUint64(nil, w.transaction))
	return sum.Sum(nil)
}

// seal vouches for the free list of a file that was sound before the commit that has just been made.
func seal(path string) error {
	file, size, err := open(path, os.O_RDWR)
	if err != nil {
		return err
	}
	defer file.Close()
	w, err := newWalk(file, size)
	if err != nil {
		return err
	}
	if !w.readFreeList() {
		return errPages
	}
	_, err = file.WriteAt(w.seal(), int64(w.metaPage().start+sealAt))
	return errors.Join(err, file.Close())
}
