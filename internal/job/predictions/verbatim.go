package predictions

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// verbatimRows undoes Quote, and changes no other byte. Package delimited cannot
// serve for that: it trims fields, and mends line endings and encodings. Nor can
// encoding/csv, which drops the CR of a CRLF within quotes.
type verbatimRows struct {
	name string
	in   *bufio.Reader
	// lines counts those read so far, and rowLine is the one on which the last row started.
	lines, rowLine int
	fields         []string
	err            error
}

func newVerbatimRows(name string, r io.Reader) *verbatimRows {
	return &verbatimRows{name: name, in: bufio.NewReader(r)}
}

// Next returns the next row that is not empty. It is valid until the next call.
func (v *verbatimRows) Next(int) ([]string, bool) {
	for v.err == nil {
		if row := v.readRow(); row != "" {
			v.split(row)
			return v.fields, true
		}
	}
	return nil, false
}

// readRow reads up to the first line break outside quotes. Quotation marks
// come in pairs, so that is the first one after an even number of them.
func (v *verbatimRows) readRow() string {
	v.rowLine = v.lines + 1
	var lines []string
	marks := 0
	for {
		line, err := v.in.ReadString('\n')
		v.lines++
		v.err = err
		lines = append(lines, line)
		marks += strings.Count(line, `"`)
		switch {
		case marks%2 == 0:
			return strings.TrimRight(strings.Join(lines, ""), "\r\n")
		case errors.Is(err, io.EOF):
			v.err = v.Errorf(`a field opens with " and is not closed`)
			return ""
		case err != nil:
			return ""
		}
	}
}

// split cuts a row at the tabs outside quotes.
func (v *verbatimRows) split(row string) {
	v.fields = v.fields[:0]
	if !strings.Contains(row, `"`) { // as in nearly all rows, which can be cut faster
		v.fields = slices.AppendSeq(v.fields, strings.SplitSeq(row, "\t"))
		return
	}
	start, inQuotes := 0, false
	for i := range len(row) {
		switch {
		case row[i] == '"':
			inQuotes = !inQuotes
		case row[i] == '\t' && !inQuotes:
			v.fields = append(v.fields, unquote(row[start:i]))
			start = i + 1
		}
	}
	v.fields = append(v.fields, unquote(row[start:]))
}

func unquote(field string) string {
	inner, isQuoted := strings.CutPrefix(field, `"`)
	if !isQuoted {
		return field
	}
	return strings.ReplaceAll(strings.TrimSuffix(inner, `"`), `""`, `"`)
}

func (v *verbatimRows) CheckWidth(fields []string, width int) error {
	if len(fields) != width {
		return v.Errorf("wrong number of fields")
	}
	return nil
}

func (v *verbatimRows) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", v.name, v.rowLine, fmt.Errorf(format, args...))
}

func (v *verbatimRows) Err() error {
	if errors.Is(v.err, io.EOF) {
		return nil
	}
	return v.err
}
