package cover

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"
)

// file is one that a walk has found.
type file struct {
	// name is the one in keys.
	name, path string
	info       fs.FileInfo
	// note stands for the content of an entry that is no file. Such an entry has no path and no info.
	note string
	tie  tie
}

// tie says how a file has come into a cover. The closer it is, the less the file can pass for an output.
type tie int

const (
	// A file is met in a folder or in a shell script.
	met tie = iota
	// It is mentioned by an argument or a parameter, or lies in a folder of deps or cover.only.
	mentioned
	// It is declared if deps or cover.only has its name, or a pattern that matches that.
	declared
)

func (f file) size() int64 {
	if f.info == nil {
		return 0
	}
	return f.info.Size()
}

// largeBytes is the size from which a file is hashed only once for as long as its size and time stay the same.
// A smaller one is hashed every time, since an edit can fall within one tick of the file system's clock.
const largeBytes = 1 << 20

// largeChecksums leads from a fileState to its checksum.
var largeChecksums sync.Map

type fileState struct {
	path     string
	size     int64
	modified time.Time
}

// checksum returns the file's SHA-256, or a word in its place if it has none.
func (f file) checksum() string {
	if f.info == nil {
		return f.note
	}
	if f.size() < largeBytes {
		return hashFile(f.path)
	}
	state := fileState{path: f.path, size: f.size(), modified: f.info.ModTime()}
	known, _ := largeChecksums.LoadOrStore(state, sync.OnceValue(func() string { return hashFile(f.path) }))
	return known.(func() string)()
}

func hashFile(path string) string {
	const unreadable = "unreadable" // the command cannot read it either
	content, err := os.Open(path)
	if err != nil {
		return unreadable
	}
	defer content.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, content); err != nil {
		return unreadable
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// startOf returns up to some bytes from the start of a file, and none if it cannot be read.
func startOf(path string, bytes int64) []byte {
	content, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer content.Close()
	start, _ := io.ReadAll(io.LimitReader(content, bytes)) // what could be read is enough
	return start
}
