package dataset

import (
	"bufio"
	"bytes"
	"io"
	"strings"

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
	return recognise(start), whole, nil
}

// recognise tries the binary formats first, since the start of a binary file may pass for a line of text.
func recognise(start []byte) Format {
	for _, d := range definitions {
		if d.matchesStart != nil && d.matchesStart(start) {
			return d.name
		}
	}
	lines := textfile.NewLines("", bytes.NewReader(start))
	nextFilled(lines)
	first := strings.TrimSpace(lines.Text())
	for _, d := range definitions {
		if d.matchesFirstLine != nil && d.matchesFirstLine(first) {
			return d.name
		}
	}
	return Table
}
