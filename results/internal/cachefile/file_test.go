package cachefile

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// filled returns the bytes of a cache with branch pages, overflow pages and free pages.
func filled(tb testing.TB, count int) ([]byte, []Record) {
	tb.Helper()
	rng := rand.NewChaCha8([32]byte{1})
	f := New(filepath.Join(tb.TempDir(), "cache"), func(warning string) { tb.Error(warning) })
	records := make([]Record, count)
	for i := range records {
		r := Record{Head: []byte("head"), Body: make([]byte, 1+i*i*7%9000)}
		_, _ = rng.Read(r.Key[:])
		_, _ = rng.Read(r.Body)
		records[i] = r
		check(tb, f.Put(r))
	}
	data, err := os.ReadFile(f.Path())
	check(tb, err)
	return data, records
}

func corrupt(data []byte, rng *rand.Rand) []byte {
	const page = 4096
	data = bytes.Clone(data)
	at := rng.IntN(len(bytes.TrimRight(data, "\x00"))/page) * page
	switch rng.IntN(6) {
	case 0:
		return data[:1+at+rng.IntN(page)]
	case 1:
		clear(data[at:][:page])
	case 2:
		data[at+rng.IntN(page)] ^= 1 << rng.IntN(8)
	case 3: // in the pages' headers, where a flip does most harm
		for range 20 {
			data[rng.IntN(at/page+1)*page+rng.IntN(64)] ^= 1 << rng.IntN(8)
		}
	case 4:
		copy(data[rng.IntN(at/page+1)*page:][:page], data[at:])
	default:
		copy(data, "this is not a database")
	}
	return data
}

// survive uses a cache of any content, and checks that it gives no wrong record and loses no intact one.
func survive(t *testing.T, data []byte, records []Record) (repaired bool) {
	t.Helper()
	path, warnings := filepath.Join(t.TempDir(), "cache"), 0
	check(t, os.WriteFile(path, data, 0o600))
	f := New(path, func(string) { warnings++ })
	_, err := f.List()
	check(t, err)
	check(t, f.Put(Record{Key: Key{1}, Body: []byte("new")}))
	keys := []Key{{1}}
	for _, r := range records {
		keys = append(keys, r.Key)
	}
	found, err := f.Get(keys...)
	check(t, err)
	bodies := make(map[Key][]byte)
	for _, r := range found {
		bodies[r.Key] = r.Body
	}
	for _, r := range records {
		body, ok := bodies[r.Key]
		wrong := ok && !bytes.Equal(body, r.Body)
		lost := !ok && warnings > 0 && bytes.Contains(data, r.encode())
		if wrong || lost {
			t.Fatalf("record %x is wrong, or lost though intact", r.Key[:4])
		}
	}
	aside, _ := os.ReadFile(path + ".damaged-1")
	if warnings > 1 || warnings == 1 && !bytes.Equal(aside, data) || string(bodies[Key{1}]) != "new" {
		t.Fatalf("%d warnings; %d bytes set aside; the new record is %q", warnings, len(aside), bodies[Key{1}])
	}
	return warnings > 0
}

func TestCorruptionsGiveNoCrashAndNoWrongRecord(t *testing.T) {
	data, records := filled(t, 70)
	if survive(t, data, records) {
		t.Fatal("a sound cache was repaired")
	}
	rng, repairs := rand.New(rand.NewPCG(1, 1)), 0
	for range 200 {
		if survive(t, corrupt(data, rng), records) {
			repairs++
		}
	}
	if repairs < 150 {
		t.Errorf("only %d corruptions were noticed", repairs)
	}
}

func TestANewerFormatIsRefusedUntouched(t *testing.T) {
	f := New(filepath.Join(t.TempDir(), "cache"), func(warning string) { t.Error(warning) })
	check(t, f.Put(Record{Key: Key{1}}, Record{Head: []byte("2")}))
	sound, err := os.ReadFile(f.Path())
	check(t, err)
	for _, data := range [][]byte{sound, append([]byte("damaged"), sound[7:]...)} {
		check(t, os.WriteFile(f.Path(), data, 0o600))
		_, errGet := f.Get(Key{1})
		for _, err := range []error{errGet, f.Put(Record{Key: Key{2}}), f.CheckWritable(), f.Compact(nil)} {
			if err == nil || !strings.Contains(err.Error(), "it has format 2") {
				t.Errorf("got %v", err)
			}
		}
		if after, _ := os.ReadFile(f.Path()); !bytes.Equal(after, data) {
			t.Error("the file changed")
		}
	}
}

func FuzzFile(f *testing.F) {
	data, records := filled(f, 12)
	f.Add(uint32(0), []byte{1})
	f.Add(uint32(4*4096+10), []byte{0xff, 0xff})
	f.Fuzz(func(t *testing.T, at uint32, flips []byte) {
		damaged := bytes.Clone(data)
		for i, flip := range flips {
			damaged[(int(at)+i)%len(damaged)] ^= flip
		}
		survive(t, damaged, records)
	})
}

func TestConcurrentWritersLoseNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cache")
	check(t, os.WriteFile(path, []byte("not a database"), 0o600))
	var warnings atomic.Int32
	var group sync.WaitGroup
	for writer := range byte(4) {
		f := New(path, func(string) { warnings.Add(1) })
		for i := range byte(5) {
			group.Go(func() {
				if err := errors.Join(f.Put(Record{Key: Key{1, writer, i}}), f.Compact(nil)); err != nil {
					t.Error(err)
				}
			})
		}
	}
	group.Wait()
	if list, err := New(path, nil).List(); err != nil || len(list) != 20 || warnings.Load() != 1 {
		t.Errorf("%d records and %d warnings: %v", len(list), warnings.Load(), err)
	}
}
