package datafile

import (
	"bytes"
	"compress/gzip"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"repro/internal/files/foreign"
)

// checksums are those of a file on disk.
type checksums struct{ sha256, gitBlob string }

func checksumsOf(path string) (checksums, error) {
	file, err := os.Open(path)
	if err != nil {
		return checksums{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return checksums{}, err
	}
	if !info.Mode().IsRegular() {
		return checksums{}, errors.New("it is not a file")
	}
	// Git's id of a file is the SHA-1 of a header with its size, and then its content.
	content, blob := sha256.New(), sha1.New()
	blob.Write(fmt.Appendf(nil, "blob %d\x00", info.Size()))
	if _, err := io.Copy(io.MultiWriter(content, blob), file); err != nil {
		return checksums{}, err
	}
	return checksums{sha256: hex.EncodeToString(content.Sum(nil)), gitBlob: hex.EncodeToString(blob.Sum(nil))}, nil
}

func (file File) isPinned() bool { return file.SHA256 != "" || file.GitBlob != "" }

// at returns the file at a path. If that is not the one pinned, it returns an error too.
func (file File) at(path string) (Found, error) {
	sums, err := checksumsOf(path)
	if err == nil {
		err = file.verify(path, sums)
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return Found{Path: path, SHA256: sums.sha256}, err
}

// verify returns an error if the file at path, which has these checksums, is not the one that is pinned.
func (file File) verify(path string, sums checksums) error {
	var difference string
	switch {
	case file.SHA256 != "" && sums.sha256 != file.SHA256:
		difference = fmt.Sprintf("its sha256 is %s, but the spec pins %s", sums.sha256, file.SHA256)
	case file.GitBlob != "" && sums.gitBlob != file.GitBlob:
		difference = fmt.Sprintf("its git_blob is %s, but the spec pins %s", sums.gitBlob, file.GitBlob)
	default:
		return nil
	}
	if cause := file.causeOfDifference(path); cause != nil {
		return fmt.Errorf("the checksum differs, because %w", cause)
	}
	return fmt.Errorf("the checksum differs: %s. Replace the file, or change the pin in the spec", difference)
}

// causeOfDifference returns it if it is one for which a new pin would be the wrong cure.
func (file File) causeOfDifference(path string) error {
	start := startOf(path)
	if err := notTheData(start); err != nil {
		return err
	}
	isZipped := bytes.HasPrefix(start, []byte("\x1f\x8b"))
	hasZippedName := func(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".gz") }
	switch {
	case isZipped && unzipsTo(path, file.SHA256):
		return errors.New("the file is zipped, and the pin is that of its content; use an unzipped copy")
	case !isZipped && (hasZippedName(file.Path) || hasZippedName(withoutSecrets(file.URL))):
		return errors.New("the file has been unzipped, as some browsers do; fetch the zipped one, for example with curl")
	}
	return nil
}

// notTheData returns an error if the start of a file shows that a download or a clone has gone wrong.
func notTheData(start []byte) error {
	if len(start) == 0 {
		return errors.New("the file is empty; fetch it again")
	}
	return foreign.NotTheData(start)
}

// startOf returns enough of a file to tell what it is, or less if it cannot be read.
func startOf(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 1<<20))
	return start
}

// unzipsTo reports whether the content of a zipped file has some SHA-256.
func unzipsTo(path, checksum string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	content, err := gzip.NewReader(file)
	if err != nil {
		return false
	}
	hash := sha256.New()
	_, err = io.Copy(hash, content)
	return err == nil && hex.EncodeToString(hash.Sum(nil)) == checksum
}
