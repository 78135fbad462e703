package dataset

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"strconv"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"repro/internal/files/textfile"
)

// Detect guesses a file's format from its start, and returns a reader of all
// of it. Table is the guess of last resort, so its reader says what is amiss.
func Detect(in io.Reader) (Format, io.Reader, error) {
	const startBytes = 1 << 20
	unzipped, err := textfile.Unzip(in)
	if err != nil {
		return "", nil, err
	}
	whole := bufio.NewReaderSize(unzipped, startBytes)
	start, _ := whole.Peek(startBytes) // the format's reader meets any error again
	if startsWithRelation(start) {
		return Riedel, whole, nil
	}
	lines := textfile.NewLines("", bytes.NewReader(start))
	nextFilled(lines)
	first := strings.TrimSpace(lines.Text())
	_, errCount := strconv.Atoi(first)
	_, errCell := parseCell(first)
	switch {
	case errCount == nil:
		return SVMBags, whole, nil
	case errCell == nil:
		return USchema, whole, nil
	case strings.HasPrefix(first, "{") || first == "[" || strings.HasPrefix(first, "[{"):
		return JSONL, whole, nil
	case first != "" && strings.Trim(first, "01.eE+ \t") == "":
		return DenseMatrix, whole, nil
	}
	return Table, whole, nil
}

// startsWithRelation looks for a length, and then for the three strings that every Relation has.
func startsWithRelation(start []byte) bool {
	size, n := binary.Uvarint(start)
	if n <= 0 {
		return false
	}
	var found [relTypeField + 1]bool
	message := start[n:]
	_ = eachBytesField(message[:min(size, uint64(len(message)))], func(field protowire.Number, _ []byte) { // it may be cut short
		if field <= relTypeField {
			found[field] = true
		}
	})
	return found[sourceField] && found[destField] && found[relTypeField]
}
