package cachefile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	bolt "go.etcd.io/bbolt"
)

// repair sets the damaged file aside, and puts one with its intact records in its place.
func (f *File) repair(harm damage) error {
	kept := make(map[Key]bool)
	var aside string
	err := f.rebuild(func(add func(Record) error) error {
		file, size, err := open(f.path, os.O_RDONLY)
		if err != nil {
			return err
		}
		errScan := scan(file, size, func(r Record) error {
			if r.Key == formatKey {
				return checkFormat(r)
			}
			if kept[r.Key] { // free pages hold older copies
				return nil
			}
			kept[r.Key] = true
			return add(r)
		})
		if err := errors.Join(errScan, file.Close()); err != nil {
			return err
		}
		aside, err = f.setAside()
		return err
	})
	if err != nil {
		return err
	}
	f.warn(fmt.Sprintf("the cache %s was damaged (%v). It is set aside as %s; "+
		"%d intact entries are kept, and the rest will be computed again", f.path, harm, aside, len(kept)))
	return nil
}

func (f *File) setAside() (string, error) {
	for n := 1; ; n++ {
		aside := fmt.Sprintf("%s.damaged-%d", f.path, n)
		if _, err := os.Lstat(aside); err == nil {
			continue
		}
		// A link leaves the file in place, so that a kill before it is replaced loses nothing.
		if os.Link(f.path, aside) == nil {
			return aside, nil
		}
		return aside, os.Rename(f.path, aside)
	}
}

// rebuild makes a new file of the records that fill adds, and then moves it into place.
func (f *File) rebuild(fill func(add func(Record) error) error) error {
	temporary := f.path + ".repro-partial" // the lock makes it ours
	if err := os.Remove(temporary); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := build(temporary, fill); err != nil {
		_ = os.Remove(temporary) // it may not exist, and the next rebuild removes it anyway
		return err
	}
	return os.Rename(temporary, f.path)
}

// build writes a new database. It commits in batches, to bound its memory, and syncs only at the end.
func build(path string, fill func(add func(Record) error) error) error {
	const bytesPerTransaction = 32 << 20
	db, err := bolt.Open(path, 0o644, &bolt.Options{NoSync: true})
	if err != nil {
		return err
	}
	pending := []Record{{Key: formatKey, Head: []byte(strconv.Itoa(Format))}}
	size := 0
	commit := func() error {
		batch := pending
		pending, size = nil, 0
		return db.Update(func(tx *bolt.Tx) error {
			b, err := tx.CreateBucketIfNotExists(bucketName)
			if err != nil {
				return err
			}
			return put(b, batch...)
		})
	}
	err = fill(func(r Record) error {
		// A record's bytes may be valid during this call only.
		pending = append(pending, Record{Key: r.Key, Head: bytes.Clone(r.Head), Body: bytes.Clone(r.Body)})
		size += r.Size()
		if size < bytesPerTransaction {
			return nil
		}
		return commit()
	})
	var used int64
	measure := func(tx *bolt.Tx) error {
		used = tx.Size()
		return nil
	}
	if err == nil {
		err = errors.Join(commit(), db.Sync(), db.View(measure))
	}
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	// A database doubles its file as it grows, so without this a smaller one need not free any space.
	return os.Truncate(path, used)
}
