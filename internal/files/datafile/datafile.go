// Package datafile finds the files that a spec names, checks them against their pins, and downloads missing ones.
package datafile

import (
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// File is a file as a spec names it. All but Path are optional.
type File struct {
	Path    string `json:"path"`
	URL     string `json:"url,omitempty"`
	SHA256  string `json:"sha256,omitempty"`
	GitBlob string `json:"git_blob,omitempty"`
}

// Found is a file on disk.
type Found struct {
	Path, SHA256 string
}

// Finder looks for a relative path beside the spec, and then in the data folder.
type Finder struct {
	SpecDir, DataDir string
	// Progress, if set, wraps the body of each download, whose size is −1 if unknown.
	Progress func(name string, size int64, body io.ReadCloser) io.ReadCloser
	// Pause is the wait before the first retry. It doubles each time.
	Pause time.Duration
}

// Find returns the file if it is on disk, and otherwise an error that is fs.ErrNotExist.
func (f Finder) Find(file File) (Found, error) {
	places := f.places(file)
	for _, path := range places {
		sum, err := verify(path, file)
		if err == nil {
			return Found{Path: path, SHA256: sum}, nil
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return Found{}, fmt.Errorf("%s: %w", path, err)
		}
	}
	return Found{}, missing{file: file, places: places}
}

// Fetch is Find, but downloads a missing file that has a URL.
func (f Finder) Fetch(ctx context.Context, file File) (Found, error) {
	found, err := f.Find(file)
	var absent missing
	if !errors.As(err, &absent) || file.URL == "" {
		return found, err
	}
	if !filepath.IsLocal(file.Path) {
		return Found{}, fmt.Errorf("%w\nIt is not downloaded, because its path leads out of the data folder", err)
	}
	if err := f.download(ctx, file, absent.places[len(absent.places)-1]); err != nil {
		return Found{}, fmt.Errorf("downloading %s failed: %w\n%w", file.URL, err, absent)
	}
	return f.Find(file)
}

func (f Finder) places(file File) []string {
	path := filepath.FromSlash(file.Path)
	if filepath.IsAbs(path) {
		return []string{path}
	}
	return slices.Compact([]string{filepath.Join(f.SpecDir, path), filepath.Join(f.DataDir, path)})
}

type missing struct {
	file   File
	places []string
}

func (m missing) Is(target error) bool { return target == fs.ErrNotExist }

func (m missing) Error() string {
	dir, name := filepath.Split(m.places[len(m.places)-1])
	text := fmt.Sprintf("%s is missing. Put the file %s in the folder %s", m.file.Path, name, filepath.Clean(dir))
	if len(m.places) > 1 {
		text += fmt.Sprintf(" (or in %s), or name another data folder with --data-dir or REPRO_DATA",
			filepath.Dir(m.places[0]))
	}
	return text
}

// mismatch is a file that is not the one pinned.
type mismatch struct{ pin, got, want string }

func (m mismatch) Error() string {
	return fmt.Sprintf("the checksum differs: its %s is %s, but the spec pins %s. Replace the file, or change the pin",
		m.pin, m.got, m.want)
}

// verify returns the SHA-256 of a file that matches its pins.
func verify(path string, pins File) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", errors.New("it is not a file")
	}
	// Git's id of a file is the SHA-1 of a header with its size, and then its content.
	content, blob := sha256.New(), sha1.New()
	blob.Write(fmt.Appendf(nil, "blob %d\x00", info.Size()))
	if _, err := io.Copy(io.MultiWriter(content, blob), file); err != nil {
		return "", err
	}
	sum := hex.EncodeToString(content.Sum(nil))
	checks := []mismatch{
		{pin: "sha256", got: sum, want: pins.SHA256},
		{pin: "git_blob", got: hex.EncodeToString(blob.Sum(nil)), want: pins.GitBlob},
	}
	for _, m := range checks {
		if m.want != "" && m.got != m.want {
			return "", m
		}
	}
	return sum, nil
}
