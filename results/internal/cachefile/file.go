// Package cachefile keeps checksummed records in a bbolt file that several
// processes share. The file is open only during a call, under a lock on a
// second file, which stays in place when a damaged cache is replaced.
package cachefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/gofrs/flock"
	bolt "go.etcd.io/bbolt"
)

// Format is the version of the file's layout and of its records' content. It
// is the head of the record with the zero key.
const Format = 1

var bucketName = []byte("records")

// File is a cache file, which need not exist yet. It is safe for concurrent use.
type File struct {
	path string
	warn func(string)
	mu   sync.Mutex
}

// New returns the cache at path. Each repair of it calls warn once.
func New(path string, warn func(string)) *File {
	// Every name of the file must lead to one lock, and a repair must not replace a link.
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return &File{path: path, warn: warn}
}

// Path returns the file's name.
func (f *File) Path() string { return f.path }

// damage is an error that a repair cures.
type damage struct{ error }

// Get returns the records that exist for the keys.
func (f *File) Get(keys ...Key) (records []Record, err error) {
	err = f.locked(func() error {
		records = nil
		return f.transact(false, func(b *bolt.Bucket) error {
			for _, key := range keys {
				if data := b.Get(key[:]); data != nil {
					record, err := decodeAt(key[:], bytes.Clone(data))
					if err != nil {
						return err
					}
					records = append(records, record)
				}
			}
			return nil
		})
	})
	return records, err
}

// Listed is a record without its body.
type Listed struct {
	Key  Key
	Head []byte
	Size int
}

// List checks every record, and returns their heads in the order of their keys.
func (f *File) List() (list []Listed, err error) {
	err = f.locked(func() error {
		list = nil
		return f.each(func(r Record) error {
			list = append(list, Listed{r.Key, bytes.Clone(r.Head), r.Size()})
			return nil
		})
	})
	return list, err
}

// Put commits records together. With none, it checks that the file can be written.
func (f *File) Put(records ...Record) error {
	return f.locked(func() error {
		return f.transact(true, func(b *bolt.Bucket) error { return put(b, records...) })
	})
}

// Compact writes the file anew without the given records, which returns their space.
func (f *File) Compact(without map[Key]bool) error {
	return f.locked(func() error {
		return f.rebuild(func(add func(Record) error) error {
			return f.each(func(r Record) error {
				if without[r.Key] {
					return nil
				}
				return add(r)
			})
		})
	})
}

func put(b *bolt.Bucket, records ...Record) error {
	for _, r := range records {
		if err := b.Put(r.Key[:], r.encode()); err != nil {
			return err
		}
	}
	return nil
}

func decodeAt(key, data []byte) (Record, error) {
	record, err := decode(data)
	if err != nil || !bytes.Equal(record.Key[:], key) {
		return Record{}, damage{errChecksum}
	}
	return record, nil
}

// each visits every record but the format's. A record is valid during the call only.
func (f *File) each(visit func(Record) error) error {
	return f.transact(false, func(b *bolt.Bucket) error {
		return b.ForEach(func(key, data []byte) error {
			record, err := decodeAt(key, data)
			if err != nil || record.Key == (Key{}) {
				return err
			}
			return visit(record)
		})
	})
}

// lockWait is far longer than any call holds the lock.
const lockWait = 2 * time.Minute

// locked runs do alone, and once more after a repair if it meets damage.
func (f *File) locked(do func() error) (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	defer func() {
		if err != nil {
			err = fmt.Errorf("cache %s: %w", f.path, err)
		}
	}()
	if info, err := os.Stat(f.path); err == nil && !info.Mode().IsRegular() {
		return errors.New("it is not a file")
	}
	if err := os.MkdirAll(filepath.Dir(f.path), 0o755); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), lockWait)
	defer cancel()
	lock := flock.New(f.path+".lock", flock.SetPermissions(0o666))
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("another process has held its lock for %v; is one suspended?", lockWait)
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()

	var harm damage
	if err := do(); !errors.As(err, &harm) {
		return err
	}
	if err := f.repair(harm); err != nil {
		return err
	}
	return do()
}

// transact opens the file for one transaction. To a reader, a missing file is empty.
func (f *File) transact(write bool, do func(*bolt.Bucket) error) error {
	switch exists, err := f.check(); {
	case err != nil || !exists && !write:
		return err
	case !exists:
		if err := f.rebuild(func(func(Record) error) error { return nil }); err != nil {
			return err
		}
	}
	db, err := bolt.Open(f.path, 0o644, &bolt.Options{ReadOnly: !write, Timeout: 10 * time.Second})
	if err != nil {
		return fmt.Errorf("opening it: %w", err)
	}
	run := db.View
	if write {
		run = db.Update
	}
	return errors.Join(run(func(tx *bolt.Tx) error {
		b := tx.Bucket(bucketName)
		if b == nil {
			return damage{errors.New("it holds no records")}
		}
		record, err := decodeAt(make([]byte, len(Key{})), b.Get(make([]byte, len(Key{}))))
		if err == nil {
			err = checkFormat(record)
		}
		if err != nil {
			return err
		}
		return do(b)
	}), db.Close())
}

func (f *File) check() (exists bool, err error) {
	file, size, err := open(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	defer file.Close()
	if size == 0 { // as mktemp leaves it
		return false, nil
	}
	if err := checkPages(file, size); err != nil {
		return true, damage{err}
	}
	return true, nil
}

func open(path string) (*os.File, int64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, info.Size(), nil
}

func checkFormat(r Record) error {
	if string(r.Head) != strconv.Itoa(Format) {
		return fmt.Errorf("it has format %.20s, and this repro reads format %d; upgrade repro, or name another file with --cache", r.Head, Format)
	}
	return nil
}
