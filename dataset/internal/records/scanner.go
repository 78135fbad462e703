package records

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"repro/dataset/internal/pyliteral"
	"repro/internal/files/textfile"
)

// The limits on one record, far above any real one. A file may hold any number of records.
const (
	MaxBytes  = textfile.MaxLine
	MaxValues = 1 << 20
	MaxDepth  = pyliteral.MaxDepth
)

// end is what peek returns at the end of the file. No text holds this byte.
const end = 0

// scanner finds where the values of a file start and end. It does not look into them.
type scanner struct {
	lines *textfile.Lines
	// rest is what is left of the current piece of text, and line is the line at which it starts.
	rest string
	line int
	// tape, unless it is nil, gets all that is read, so that lookAhead can go back.
	tape *strings.Builder
}

// fill reports whether any text is left.
func (s *scanner) fill() bool {
	for s.rest == "" && s.lines.Next() {
		s.rest = s.lines.Text()
		s.line = s.lines.Number()
		if !s.lines.Unfinished() {
			s.rest += "\n"
		}
	}
	return s.rest != ""
}

func (s *scanner) advance(n int) {
	if s.tape != nil && s.tape.Len() <= MaxBytes {
		s.tape.WriteString(s.rest[:n])
	}
	s.line += strings.Count(s.rest[:n], "\n")
	s.rest = s.rest[n:]
}

// lookAhead runs a test that reads on, and goes back to where it began. It may read at most a record's worth.
func (s *scanner) lookAhead(test func() bool) (bool, error) {
	line := s.line
	s.tape = new(strings.Builder)
	passed := test()
	if s.tape.Len() > MaxBytes {
		return false, errTooLong
	}
	s.rest = s.tape.String() + s.rest
	s.line = line
	s.tape = nil
	return passed, nil
}

// peek skips white space, and returns the byte after it.
func (s *scanner) peek() byte {
	for s.fill() {
		s.advance(len(s.rest) - len(strings.TrimLeftFunc(s.rest, unicode.IsSpace)))
		if s.rest != "" {
			return s.rest[0]
		}
	}
	return end
}

// skip moves past a byte if it comes next, and reports whether it did.
func (s *scanner) skip(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.advance(1)
	return true
}

// found words what comes next, for an error.
func (s *scanner) found() string {
	if s.peek() == end {
		return "the end of the file; is it truncated?"
	}
	line, _, _ := strings.Cut(s.rest, "\n")
	return textfile.Excerpt(line)
}

var (
	errTooLong = fmt.Errorf("a record is longer than %d MiB, or lacks a closing bracket", MaxBytes>>20)
	errCutOff  = errors.New("the file ends within a record; does it lack a closing bracket, or is it truncated?")
)

// value returns the text of the value that comes next.
func (s *scanner) value() (string, error) {
	var text strings.Builder
	var state extent
	for s.peek(); s.fill(); {
		n, done, err := state.read(s.rest)
		if err != nil {
			return "", err
		}
		if text.Len()+n > MaxBytes {
			return "", errTooLong
		}
		text.WriteString(s.rest[:n])
		s.advance(n)
		if done {
			return text.String(), nil
		}
	}
	return "", errCutOff
}

// extent follows the brackets and the strings of one value.
type extent struct {
	depth, commas int
	// quote is the mark that will close the current string, or 0 outside strings.
	quote   byte
	escaped bool
}

// read says how much of a piece of text belongs to the value, and whether the value ends there.
func (e *extent) read(piece string) (n int, done bool, err error) {
	for i := range len(piece) {
		switch c := piece[i]; {
		case e.quote != 0 && c == '\n':
			return 0, false, errors.New("a string is not closed")
		case e.escaped:
			e.escaped = false
		case e.quote != 0 && c == '\\':
			e.escaped = true
		case e.quote != 0 && c == e.quote:
			e.quote = 0
		case e.quote != 0:
		case c == '"' || c == '\'':
			e.quote = c
		case c == '{' || c == '[' || c == '(':
			e.depth++
			if e.depth > MaxDepth {
				return 0, false, fmt.Errorf("brackets nest more than %d deep", MaxDepth)
			}
		case e.depth == 0 && strings.IndexByte(",:]}) \t\n", c) >= 0: // the end of a string or a number
			return i, true, nil
		case c == '}' || c == ']' || c == ')':
			e.depth--
			if e.depth == 0 {
				return i + 1, true, nil
			}
		case c == ',':
			e.commas++
			if e.commas >= MaxValues {
				return 0, false, fmt.Errorf("a record has more than %d values", MaxValues)
			}
		}
	}
	return len(piece), false, nil
}
