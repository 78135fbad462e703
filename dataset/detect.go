package dataset

import (
	"bytes"
	"io"
	"strings"

	"repro/internal/files/foreign"
	"repro/internal/files/textfile"
)

// Detect guesses a file's format from its start, and returns a reader of all
// of it. Table is the guess of last resort, so its reader says what is amiss.
// A file in a layout that is known not to be read, such as Parquet, is an error.
func Detect(in io.Reader) (Format, io.Reader, error) {
	whole, start, err := open(in)
	if err != nil {
		return "", nil, err
	}
	return recognise(start), whole, nil
}

// open unzips a file, and returns all of it and its start. It refuses the layouts that no format reads.
func open(in io.Reader) (whole io.Reader, start []byte, err error) {
	const startBytes = 1 << 20
	unzipped, err := textfile.Unzip(in)
	if err != nil {
		return nil, nil, err
	}
	var rest io.Reader = unzipped
	start, err = io.ReadAll(io.LimitReader(unzipped, startBytes))
	if err != nil { // the format's reader must meet it, so that it can name the line
		rest = failingReader{err}
	}
	return io.MultiReader(bytes.NewReader(start), rest), start, foreign.Refuse(start)
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// recognise tries the binary formats first, since the start of a binary file may pass for a line of text.
func recognise(start []byte) Format {
	for _, d := range definitions {
		if d.matchesStart != nil && d.matchesStart(start) {
			return d.name
		}
	}
	lines := firstLines(start)
	for _, d := range definitions {
		if d.matchesLines != nil && len(lines) > 0 && d.matchesLines(lines) {
			return d.name
		}
	}
	return Table
}

// firstLines returns those that are not blank. Only their ASCII tells formats apart, so any code page will do.
func firstLines(start []byte) []string {
	const most = 5
	read := func(text []byte) (first []string, err error) {
		lines := textfile.NewLines("", bytes.NewReader(text))
		for len(first) < most && nextFilled(lines) {
			first = append(first, strings.TrimSpace(lines.Text()))
		}
		return first, lines.Err()
	}
	first, err := read(start)
	if mended, _ := read(bytes.ToValidUTF8(start, []byte("?"))); err != nil && len(mended) > len(first) {
		return mended
	}
	return first
}
