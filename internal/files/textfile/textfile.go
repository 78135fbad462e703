// Package textfile reads text as people save it: gzipped or not, in UTF-8,
// UTF-16 or Windows-1252, with or without a byte-order mark, and with any line ending.
package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxLine is the longest line in bytes, far above any real one.
const MaxLine = 16 << 20

const bufferSize = 64 << 10

// gzipMagic starts every gzipped file.
const gzipMagic = "\x1f\x8b"

// Lines reads a file line by line, and words errors as file:line: message.
type Lines struct {
	name    string
	scanner *bufio.Scanner
	number  int
	line    string
	err     error
	// unfinished says that line is a piece of a longer one, which goes on.
	unfinished bool
}

// NewLines reads from r, and calls it name in errors.
func NewLines(name string, r io.Reader) *Lines {
	decoded, err := decode(r)
	l := &Lines{name: name, scanner: bufio.NewScanner(decoded)}
	if err != nil {
		l.err = l.Errorf("%w", err)
	}
	l.scanner.Buffer(make([]byte, bufferSize), MaxLine)
	l.scanner.Split(splitLines)
	return l
}

// NewPieces is NewLines for files whose lines may be of any length. Next gives a long line piece by piece.
func NewPieces(name string, r io.Reader) *Lines {
	l := NewLines(name, r)
	l.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := splitLines(data, atEOF)
		l.unfinished = advance == 0 && len(data) >= bufferSize
		if !l.unfinished {
			return advance, line, err
		}
		// The last character stays for the next piece, since it may be incomplete or the CR of a CRLF.
		end := len(data) - 1
		for end > len(data)-utf8.UTFMax && !utf8.RuneStart(data[end]) {
			end--
		}
		return end, data[:end], nil
	})
	return l
}

// Unfinished reports whether the current line goes on in the next piece.
func (l *Lines) Unfinished() bool { return l.unfinished }

// Unzip returns the content of r, whether it is gzipped or not.
func Unzip(r io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReaderSize(r, bufferSize)
	if start, _ := buffered.Peek(len(gzipMagic)); string(start) != gzipMagic {
		return buffered, nil
	}
	unzipped, err := gzip.NewReader(buffered)
	if err != nil {
		return buffered, err
	}
	return bufio.NewReaderSize(unzipped, bufferSize), nil
}

func decode(r io.Reader) (io.Reader, error) {
	buffered, err := Unzip(r)
	if err != nil {
		return buffered, err
	}
	fallback := transform.Transformer(transform.Nop)
	// Without a byte-order mark, UTF-16 shows in the zero half of ASCII characters.
	if start, _ := buffered.Peek(4); len(start) == 4 {
		switch zeros := [4]bool{start[0] == 0, start[1] == 0, start[2] == 0, start[3] == 0}; zeros {
		case [4]bool{false, true, false, true}:
			fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
		case [4]bool{true, false, true, false}:
			fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
		}
	}
	return transform.NewReader(buffered, unicode.BOMOverride(fallback)), nil
}

// splitLines ends a line at LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexByte(data, '\n')
	head := data
	if end >= 0 {
		head = data[:end]
	}
	// A CR that ends the head is part of a CRLF, or may prove to be once more is read.
	if cr := bytes.IndexByte(head, '\r'); cr >= 0 && cr < len(head)-1 {
		return cr + 1, data[:cr], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// Next moves to the next line. It returns false at the end, or on an error that Err then gives.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	sameLine := l.unfinished
	more := l.scanner.Scan()
	if !sameLine && (more || l.scanner.Err() != nil) {
		l.number++
	}
	raw := l.scanner.Bytes()
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		l.err = l.Errorf("the line is longer than %d MiB", MaxLine>>20)
	case err != nil:
		l.err = l.Errorf("%w", err)
	case bytes.IndexByte(raw, 0) >= 0:
		l.err = l.Errorf("this is not text: it holds a zero byte")
	case !utf8.Valid(raw):
		var ok bool
		raw, ok = fromWindows1252(raw)
		if !ok {
			l.err = l.Errorf(`this is not UTF-8, and hardly Windows-1252; ` +
				`save the file as UTF-8 or, for data, name its code page, as in dataset.encoding = "gbk"`)
		}
	}
	// A mark can start any line of files that were joined.
	l.line = string(bytes.TrimPrefix(raw, []byte("\ufeff")))
	return more && l.err == nil
}

// fromWindows1252 converts the bytes that are not UTF-8, so that one stray byte
// spoils no other character. Long runs of them are the mark of another code page.
func fromWindows1252(raw []byte) (text []byte, ok bool) {
	const longestRun = 3
	for run := 0; len(raw) > 0; {
		c, size := utf8.DecodeRune(raw)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(raw[0])
			run++
		} else if size == 1 {
			run = 0
		}
		if run > longestRun {
			return nil, false
		}
		text = utf8.AppendRune(text, c)
		raw = raw[size:]
	}
	return text, true
}

// Recode converts a file, gzipped or not, to UTF-8 from an encoding that the WHATWG standard names.
func Recode(r io.Reader, encoding string) (io.Reader, error) {
	from, err := htmlindex.Get(encoding)
	if err != nil {
		return nil, fmt.Errorf(
			`unknown encoding %q; some known ones are "windows-1251", "gbk", "shift_jis" and "euc-kr"`, encoding)
	}
	unzipped, err := Unzip(r)
	return transform.NewReader(unzipped, unicode.BOMOverride(from.NewDecoder())), err
}

// Name returns what errors call the file.
func (l *Lines) Name() string { return l.name }

// Text returns the current line without its ending.
func (l *Lines) Text() string { return l.line }

// Err returns the error that ended the reading, if any.
func (l *Lines) Err() error { return l.err }

// Errorf returns an error at the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return l.ErrorAt(l.number, fmt.Errorf(format, args...))
}

// Number returns that of the current line, from 1.
func (l *Lines) Number() int { return l.number }

// ErrorAt places an error at a line.
func (l *Lines) ErrorAt(number int, err error) error {
	return fmt.Errorf("%s:%d: %w", l.name, max(number, 1), err)
}

// Excerpt quotes the start of some input for an error message.
func Excerpt(text string) string {
	const most = 40
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q…", most, text)
	}
	return fmt.Sprintf("%q", text)
}
