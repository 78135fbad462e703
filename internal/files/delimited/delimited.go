// Package delimited reads CSV and TSV as people save them. encoding/csv cannot
// serve: it must be told the separator, and takes the quotation mark that opens
// a sentence in a plain TSV for the start of a field that swallows later rows.
package delimited

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"repro/internal/files/textfile"
)

// Separators are those that Find tries by default.
const Separators = "\t,;|"

// Limits, far above any real file.
const (
	// MaxTitle is the number of lines that may stand above the first row.
	MaxTitle = 50
	// MaxRowLines is the number of lines that the quoted fields of a row may span.
	MaxRowLines = 1000
)

// Reader reads rows of trimmed fields.
type Reader struct {
	lines *textfile.Lines
	// ahead has the lines that were read but not yet used, and used counts the others.
	ahead     []string
	used      int
	separator byte
	rowLine   int
	err       error
}

// NewReader reads from lines. Call Find before Next.
func NewReader(lines *textfile.Lines) *Reader { return &Reader{lines: lines} }

func (r *Reader) peek(i int) (string, bool) {
	for i >= len(r.ahead) && r.lines.Next() {
		r.ahead = append(r.ahead, r.lines.Text())
	}
	if i >= len(r.ahead) {
		return "", false
	}
	return r.ahead[i], true
}

func (r *Reader) consume(n int) {
	r.rowLine = r.used + 1
	r.used += n
	r.ahead = r.ahead[n:]
}

// Find looks for the first row that match accepts, under any of the separators,
// and reports whether there is one. If so, Next starts with that row. Lines above it
// are a title; with strict, only those of at most two fields are.
func (r *Reader) Find(separators string, strict bool, match func(fields []string) bool) bool {
	size := 0
	for at := 0; at <= MaxTitle && size <= textfile.MaxLine; at++ {
		line, ok := r.peek(at)
		if !ok {
			break
		}
		size += len(line)
		for _, separator := range []byte(separators) {
			r.separator = separator
			if !r.matches(at, match) {
				continue
			}
			if strict {
				at = r.titleLines(at)
			}
			r.consume(at)
			return true
		}
	}
	return false
}

// FindFirst is Find for a file that has no title: only its first row is tried.
func (r *Reader) FindFirst(separators string, match func(fields []string) bool) bool {
	for line, ok := r.peek(0); ok && strings.TrimSpace(line) == ""; line, ok = r.peek(0) {
		r.consume(1)
	}
	if len(r.ahead) == 0 {
		return false
	}
	for _, separator := range []byte(separators) {
		r.separator = separator
		if r.matches(0, match) {
			return true
		}
	}
	return false
}

// matches tries the row at a line ahead with its quotation marks as quotes and then, in a TSV, as text.
func (r *Reader) matches(at int, match func(fields []string) bool) bool {
	if fields, _, err := r.quoted(at); err == nil && match(fields) {
		return true
	}
	return r.separator == '\t' && match(r.plain(r.ahead[at]))
}

// titleLines counts the lines ahead, up to a limit, that can be a title. A line
// of more fields is a bad row, which must be reported and not skipped.
func (r *Reader) titleLines(limit int) int {
	const mostFields = 2
	for i, line := range r.ahead[:limit] {
		if len(Filled(r.plain(line))) > mostFields {
			return i
		}
	}
	return limit
}

// First returns the first line that is not blank, for the error of a Find that failed.
func (r *Reader) First() string {
	i := slices.IndexFunc(r.ahead, func(line string) bool { return strings.TrimSpace(line) != "" })
	r.rowLine = r.used + i + 1
	if i < 0 {
		return ""
	}
	return r.ahead[i]
}

// Next returns the next row that is not empty. Width is the number of fields
// that a row should have, which settles what a quotation mark in a TSV means.
func (r *Reader) Next(width int) ([]string, bool) {
	for r.err == nil {
		line, ok := r.peek(0)
		if !ok {
			break
		}
		fields, spanned, err := r.quoted(0)
		// A TSV may have no quoting at all. So a line with enough tabs is a row as it
		// stands if quoting would fail, give the wrong fields, or swallow other rows.
		if r.separator == '\t' && (err != nil || spanned > 1 || len(fields) != width) {
			isRow := func(line string) bool { return width > 1 && strings.Count(line, "\t")+1 >= width }
			if isRow(line) && (err != nil || !fits(fields, width) || slices.ContainsFunc(r.ahead[1:spanned], isRow)) {
				fields, spanned, err = r.plain(line), 1, nil
			}
		}
		r.consume(spanned)
		if err != nil {
			r.err = r.Errorf("%w", err)
		} else if len(Filled(fields)) > 0 {
			return fields, true
		}
	}
	return nil, false
}

func fits(fields []string, width int) bool {
	return len(fields) >= width && len(Filled(fields)) <= width
}

// CheckWidth refuses a row that lacks some of width fields, or has text in more.
func (r *Reader) CheckWidth(fields []string, width int) error {
	if fits(fields, width) {
		return nil
	}
	hint := "is the file cut short?"
	if len(fields) > width {
		hint = "a field that holds the separator must be in double quotes"
	}
	return r.Errorf("expected %d fields apart by %q, but found %d; %s", width, r.separator, len(fields), hint)
}

func (r *Reader) plain(line string) []string {
	fields := strings.Split(line, string(r.separator))
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	return fields
}

// quoted splits the row that starts at a line ahead, as RFC 4180 does, and says how many lines it spans.
func (r *Reader) quoted(at int) (fields []string, spanned int, err error) {
	rest, _ := r.peek(at)
	if !strings.Contains(rest, `"`) {
		return r.plain(rest), 1, nil
	}
	separator, spanned := string(r.separator), 1
	for more := true; more; {
		var field, after string
		lines := 0 // those that a quoted field spans
		if open, ok := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); ok {
			field, after, lines, err = r.closeQuote(open, at+spanned)
			if err != nil {
				return nil, 1, err
			}
			after = strings.TrimLeft(after, " ")
		}
		switch {
		case lines > 0 && (after == "" || after[0] == r.separator): // the quotes hold the whole field
			rest, more = strings.CutPrefix(after, separator)
			spanned += lines - 1
		case lines > 1:
			return nil, 1, errUnclosed
		default: // any quotation marks are part of the text
			field, rest, more = strings.Cut(rest, separator)
		}
		fields = append(fields, strings.TrimSpace(field))
	}
	return fields, spanned, nil
}

var errUnclosed = errors.New(`a field opens with " and is not closed; within a quoted field, write "" for each "`)

// closeQuote reads up to the closing mark, going on with the line at next if need be.
func (r *Reader) closeQuote(text string, next int) (field, after string, lines int, err error) {
	var b strings.Builder
	for lines = 1; lines <= MaxRowLines && b.Len() <= textfile.MaxLine; {
		before, after, found := strings.Cut(text, `"`)
		b.WriteString(before)
		switch {
		case found && strings.HasPrefix(after, `"`):
			b.WriteByte('"')
			text = after[1:]
		case found:
			return b.String(), after, lines, nil
		default:
			text, found = r.peek(next + lines - 1)
			if !found {
				return "", "", 0, errUnclosed
			}
			b.WriteByte('\n')
			lines++
		}
	}
	return "", "", 0, errUnclosed
}

// Err returns the error that ended the reading, if any.
func (r *Reader) Err() error {
	if err := r.lines.Err(); err != nil {
		return err
	}
	return r.err
}

// Line returns the line on which the last row started.
func (r *Reader) Line() int { return r.rowLine }

// Errorf returns an error at the last row, unless the file could not be read, which explains more.
func (r *Reader) Errorf(format string, args ...any) error {
	if err := r.lines.Err(); err != nil {
		return err
	}
	return r.lines.ErrorAt(r.rowLine, fmt.Errorf(format, args...))
}

// Filled cuts the empty fields from the end of a row.
func Filled(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// Key reduces a column's name to its letters and digits, in lower case.
func Key(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}
