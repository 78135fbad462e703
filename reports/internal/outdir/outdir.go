// Package outdir writes a set of files into a folder, each atomically, and
// removes those of the earlier set that are no longer in it.
//
// A journal in the folder names every file with its hash before it is written.
// Only a file that still has such a hash is ever removed, so a kill at any
// moment leaves nothing unaccounted for, and the user's files are safe.
package outdir

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"repro/internal/files/atomicfile"
)

const journalName, lockName = ".repro-files", ".repro-lock"

// Dir is a folder being written. It is safe for concurrent use.
type Dir struct {
	path    string
	mu      sync.Mutex
	journal *os.File
	written []string
}

// Write lets fill write the new set. Processes that write to one folder take turns.
func Write(ctx context.Context, path string, fill func(*Dir) error) (err error) {
	if err := os.MkdirAll(path, 0o755); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(path, lockName), flock.SetPermissions(0o666))
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()

	d := &Dir{path: path}
	if d.journal, err = os.OpenFile(filepath.Join(path, journalName), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644); err != nil {
		return err
	}
	if err := errors.Join(fill(d), d.journal.Close()); err != nil {
		return err
	}
	return d.tidy()
}

func record(name string, data []byte) string { return fmt.Sprintf("%x %s", sha256.Sum256(data), name) }

// Put writes a file, named with slashes.
func (d *Dir) Put(name string, data []byte) error {
	line := record(name, data)
	d.mu.Lock()
	d.written = append(d.written, line)
	_, err := d.journal.WriteString("\n" + line + "\n") // the first newline ends a line that a kill cut short
	d.mu.Unlock()
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(d.path, filepath.FromSlash(name)), data)
}

// Written lists the files so far, in the form that Keep takes.
func (d *Dir) Written() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Sorted(slices.Values(d.written))
}

// Keep makes files that were written earlier part of the new set, if all are still as they were.
func (d *Dir) Keep(files []string) bool {
	for _, line := range files {
		_, name, _ := strings.Cut(line, " ")
		if data, err := os.ReadFile(filepath.Join(d.path, filepath.FromSlash(name))); err != nil || record(name, data) != line {
			return false
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.written = append(d.written, files...)
	return true
}

func (d *Dir) tidy() error {
	journal, err := os.ReadFile(filepath.Join(d.path, journalName))
	if err != nil {
		return err
	}
	current, folders := make(map[string]bool), []string{d.path}
	for _, line := range d.written {
		_, name, _ := strings.Cut(line, " ")
		current[name] = true
	}
	for line := range strings.SplitSeq(string(journal), "\n") {
		_, name, _ := strings.Cut(line, " ")
		if !filepath.IsLocal(name) {
			continue
		}
		path := filepath.Join(d.path, filepath.FromSlash(name))
		if folders = append(folders, filepath.Dir(path)); current[name] {
			continue
		}
		if data, err := os.ReadFile(path); err == nil && record(name, data) == line {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	slices.Sort(folders)
	for _, folder := range slices.Compact(folders) {
		if err := removePartial(folder); err != nil {
			return err
		}
	}
	slices.Sort(d.written)
	return atomicfile.Write(filepath.Join(d.path, journalName), []byte(strings.Join(d.written, "\n")+"\n"))
}

func removePartial(folder string) error {
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if atomicfile.IsPartial(entry.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(folder, entry.Name())))
		}
	}
	return err
}
