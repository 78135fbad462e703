// Package sealed wraps the content of a file that travels, so that a reader
// knows its kind and version, and notices any damage. The file is the line
// "repro <kind> <version>", the content, and the SHA-256 of both.
package sealed

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"strconv"
)

// Kind is a kind of file, in the newest version that this program knows.
type Kind struct {
	Name    string
	Version int
}

// Seal returns the file for some content.
func (k Kind) Seal(content []byte) []byte {
	file := append(fmt.Appendf(nil, "repro %s %d\n", k.Name, k.Version), content...)
	sum := sha256.Sum256(file)
	return append(file, sum[:]...)
}

// Open returns the content of a file, and calls it name in errors.
func (k Kind) Open(name string, file []byte) ([]byte, error) {
	rest, ok := bytes.CutPrefix(file, []byte("repro "+k.Name+" "))
	number, rest, _ := bytes.Cut(rest, []byte("\n"))
	version, err := strconv.Atoi(string(number))
	switch {
	case !ok || err != nil || version < 1:
		return nil, fmt.Errorf("%s is not a repro %s file", name, k.Name)
	case version > k.Version:
		return nil, fmt.Errorf("%s has format %d, and this repro reads only up to %d; upgrade repro",
			name, version, k.Version)
	case len(rest) < sha256.Size || !endsInChecksum(file):
		return nil, fmt.Errorf("%s is damaged or cut short: it does not match its checksum", name)
	}
	return rest[:len(rest)-sha256.Size], nil
}

func endsInChecksum(file []byte) bool {
	end := len(file) - sha256.Size
	sum := sha256.Sum256(file[:end])
	return bytes.Equal(sum[:], file[end:])
}

// Read opens the file at a path.
func (k Kind) Read(path string) ([]byte, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return k.Open(path, file)
}
