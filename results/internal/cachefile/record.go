package cachefile

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
)

// Key names a record.
type Key [sha256.Size]byte

// Record is a small head, which listings read, and a body.
type Record struct {
	Key        Key
	Head, Body []byte
}

// A stored record explains itself, so that it can be found in a damaged file:
//
//	magic, key, length of head, length of body, head, body, SHA-256 of all before
//
// The lengths take four bytes each, little-endian. Every format version keeps
// this frame, which lets an older program recognise a newer file.
const (
	magic      = "\xffrepro\x00\xfe"
	headSizeAt = len(magic) + len(Key{})
	bodySizeAt = headSizeAt + 4
	prefixSize = bodySizeAt + 4
)

var errChecksum = errors.New("an entry does not match its checksum")

// Size is the number of bytes that the record takes in the file.
func (r Record) Size() int { return prefixSize + len(r.Head) + len(r.Body) + sha256.Size }

func (r Record) encode() []byte {
	data := make([]byte, 0, r.Size())
	data = append(data, magic...)
	data = append(data, r.Key[:]...)
	data = binary.LittleEndian.AppendUint32(data, uint32(len(r.Head)))
	data = binary.LittleEndian.AppendUint32(data, uint32(len(r.Body)))
	data = append(data, r.Head...)
	data = append(data, r.Body...)
	sum := sha256.Sum256(data)
	return append(data, sum[:]...)
}

// lengths returns what the start of a stored record says of the size of its head, and of its own.
func lengths(prefix []byte) (head, total int64) {
	head = int64(binary.LittleEndian.Uint32(prefix[headSizeAt:]))
	body := int64(binary.LittleEndian.Uint32(prefix[bodySizeAt:]))
	return head, int64(prefixSize) + head + body + sha256.Size
}

// decode returns a record that shares its storage with data.
func decode(data []byte) (Record, error) {
	if len(data) < prefixSize || !bytes.HasPrefix(data, []byte(magic)) {
		return Record{}, errChecksum
	}
	head, total := lengths(data)
	end := len(data) - sha256.Size
	if total != int64(len(data)) || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return Record{}, errChecksum
	}
	bodyAt := prefixSize + int(head)
	return Record{Key: Key(data[len(magic):]), Head: data[prefixSize:bodyAt], Body: data[bodyAt:end]}, nil
}

// scan finds the intact records in a file of any content.
func scan(file io.ReaderAt, size int64, found func(Record) error) error {
	const windowSize = 64 << 10
	window := make([]byte, windowSize)
	for at := int64(0); at+int64(prefixSize) <= size; {
		n, err := file.ReadAt(window, at)
		if err != nil && !errors.Is(err, io.EOF) || n < prefixSize {
			return err
		}
		start := bytes.Index(window[:n], []byte(magic))
		if start < 0 || start+prefixSize > n {
			// The windows overlap, so that a prefix that is cut off here lies whole in the next.
			at += int64(n - prefixSize + 1)
			continue
		}
		at += int64(start)
		// If no intact record starts here, its lengths mean nothing, and the search goes on at the next byte.
		next := at + 1
		if _, total := lengths(window[start:]); total <= size-at {
			data := make([]byte, total)
			if _, err := file.ReadAt(data, at); err != nil {
				return err
			}
			if record, err := decode(data); err == nil {
				if err := found(record); err != nil {
					return err
				}
				next = at + total
			}
		}
		at = next
	}
	return nil
}
