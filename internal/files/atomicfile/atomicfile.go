// Package atomicfile replaces files so that a reader, or a crash, meets either the old content or the new.
package atomicfile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const partialSuffix = ".repro-partial"

// Write makes data the content of path, and makes its folder if need be. It leaves an equal file alone.
func Write(path string, data []byte) error {
	if info, err := os.Stat(path); err == nil && info.Size() == int64(len(data)) {
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, data) {
			return nil
		}
	}
	return Create(path, func(file *os.File) error {
		_, err := file.Write(data)
		return err
	})
}

// Create lets fill write a temporary file, and moves that to path if it succeeds.
func Create(path string, fill func(*os.File) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".*"+partialSuffix)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	err = fill(file)
	if err == nil {
		err = errors.Join(file.Chmod(0o644), file.Sync())
	}
	err = errors.Join(err, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}

// IsPartial reports whether a name is that of a temporary file, which a killed process may leave.
func IsPartial(name string) bool {
	return strings.HasPrefix(name, ".") && strings.HasSuffix(name, partialSuffix)
}
