package cachefile

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// A damaged cache is written to before anything lists it, so only the checks of the paths stand in the way.
func TestWritesToADamagedCacheLoseNoIntactRecord(t *testing.T) {
	sound, records := filled(t, 70)
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 150 {
		data := corrupt(sound, rng)
		if trial%3 == 0 {
			data = withUsedPageFreed(t, sound, rng)
		}
		path := filepath.Join(t.TempDir(), "cache")
		check(t, os.WriteFile(path, data, 0o600))
		f, warned := New(path, nil), false
		f.warn = func(string) { warned = true }
		for range 3 {
			check(t, f.Put(Record{Key: Key{byte(rng.Uint32()), 1}, Body: make([]byte, 3000)}))
		}
		for _, r := range records {
			found, err := f.Get(r.Key)
			check(t, err)
			untouched := bytes.Count(data, r.encode()) == bytes.Count(sound, r.encode())
			if len(found) == 1 && !bytes.Equal(found[0].Body, r.Body) {
				t.Fatalf("trial %d: record %x is wrong", trial, r.Key[:4])
			}
			// A damaged key in a leaf hides its record from the whole walk too.
			if len(found) == 0 && untouched && (warned || checkPages(bytes.NewReader(data), int64(len(data))) != nil) {
				t.Fatalf("trial %d: record %x is lost though it was intact", trial, r.Key[:4])
			}
		}
		if trial%3 == 0 && !warned {
			t.Fatalf("trial %d: the free list named a page in use, and nothing noticed", trial)
		}
	}
}

// Each bit of the header, the elements and the keys of the root of the records is flipped in turn.
func TestNoFlipInABranchPassesThatWouldHideARecordOrReuseAPage(t *testing.T) {
	data, records := filled(t, 70)
	w, err := newWalk(bytes.NewReader(data), int64(len(data)))
	check(t, err)
	top, _ := w.page(w.root)
	bucket := parseElement(top.first[headerSize:], headerSize, true)
	root := data[native.Uint64(top.first[bucket.keyAt+bucket.keySize:])*w.pageSize:]
	count := int(native.Uint16(root[countAt:]))
	if !w.readFreeList() || native.Uint16(root[kindAt:]) != branchPage {
		t.Fatal("the root is no branch")
	}
	sound := func(mode access, keys ...Key) bool {
		return pathsAreSound(bytes.NewReader(data), int64(len(data)), mode, keys)
	}
	// childOf is the child in which bbolt seeks a key.
	childOf := func(key Key) (child uint64) {
		for i := range uint64(native.Uint16(root[countAt:])) {
			offset := headerSize + i*elementSize
			if e := parseElement(root[offset:], offset, false); bytes.Compare(root[e.keyAt:][:e.keySize], key[:]) <= 0 {
				child = e.child
			}
		}
		return child
	}
	var children []uint64
	for _, r := range records {
		children = append(children, childOf(r.Key))
	}
	for bit := range 8 * (headerSize + count*(elementSize+len(Key{}))) {
		root[bit/8] ^= 1 << (bit % 8)
		if sound(writing) {
			for i, r := range records {
				if child := childOf(r.Key); child != children[i] && (sound(reading, r.Key) || w.isFree(child)) {
					t.Fatalf("with bit %d flipped, record %d is sought in page %d", bit, i, child)
				}
			}
		}
		root[bit/8] ^= 1 << (bit % 8)
	}
}

// withUsedPageFreed changes an id on the free list to that of a page outside the list.
func withUsedPageFreed(t *testing.T, sound []byte, rng *rand.Rand) []byte {
	w, err := newWalk(bytes.NewReader(sound), int64(len(sound)))
	check(t, err)
	if !w.readFreeList() || !w.claimFreePages() || len(w.freeIDs) == 0 {
		t.Fatal("the cache has no free page")
	}
	used := rng.Uint64N(w.pages)
	for !w.claim(used, 1) {
		used = rng.Uint64N(w.pages)
	}
	data := bytes.Clone(sound)
	native.PutUint64(data[w.freelist*w.pageSize+headerSize:], used)
	if pathsAreSound(bytes.NewReader(data), int64(len(data)), writing, nil) {
		t.Fatal("a write would trust a free list that has changed")
	}
	return data
}

// withEntries returns a cache of that many small records, and one of their keys.
func withEntries(tb testing.TB, count int) (*File, Key) {
	f, rng := New(filepath.Join(tb.TempDir(), "cache"), func(warning string) { tb.Error(warning) }), rand.NewChaCha8([32]byte{})
	var key Key
	check(tb, f.rebuild(func(add func(Record) error) error {
		for range count {
			_, _ = rng.Read(key[:])
			check(tb, add(Record{Key: key, Body: make([]byte, 1000)}))
		}
		return nil
	}))
	check(tb, f.CheckWritable())
	return f, key
}

type countedReads struct {
	io.ReaderAt
	reads int
}

func (c *countedReads) ReadAt(p []byte, offset int64) (int, error) {
	c.reads++
	return c.ReaderAt.ReadAt(p, offset)
}

func TestAWriteChecksOnlyAFewPagesOfALargeCache(t *testing.T) {
	f, key := withEntries(t, 5000)
	data, err := os.ReadFile(f.Path())
	check(t, err)
	file := &countedReads{ReaderAt: bytes.NewReader(data)}
	if !pathsAreSound(file, int64(len(data)), writing, []Key{key}) || file.reads > 40 {
		t.Errorf("it took %d reads, or the whole file would be walked", file.reads)
	}
}

func BenchmarkOtherEntries(b *testing.B) {
	for _, count := range []int{1, 100_000} {
		f, key := withEntries(b, count)
		rng := rand.NewChaCha8([32]byte{1})
		b.Run(fmt.Sprint("get/", count), func(b *testing.B) {
			for b.Loop() {
				_, err := f.Get(key)
				check(b, err)
			}
		})
		b.Run(fmt.Sprint("put/", count), func(b *testing.B) {
			for b.Loop() {
				r := Record{Body: make([]byte, 1000)}
				_, _ = rng.Read(r.Key[:])
				check(b, f.Put(r))
			}
		})
	}
}
