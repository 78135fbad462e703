package tomltree

import (
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// locator finds the line of every key and list item, which the TOML library
// does not give away. It runs on text that the library has accepted, so it
// checks nothing.
type locator struct {
	text     string
	at, line int
	lines    map[string]int
	// tables counts the items so far of each [[array of tables]].
	tables map[string]int
}

// child extends a path by a key or by the position of a list item.
func child(path, name string) string { return path + "\x00" + name }

// locate returns the first line of each path, as child makes them.
func locate(text string) map[string]int {
	l := &locator{text: text, line: 1, lines: make(map[string]int), tables: make(map[string]int)}
	table := ""
	for l.skipBlanks(); l.at < len(l.text); l.skipBlanks() {
		if l.peek() == '[' {
			table = l.header()
		} else {
			l.assignment(table)
		}
	}
	return l.lines
}

func (l *locator) peek() byte {
	if l.at < len(l.text) {
		return l.text[l.at]
	}
	return 0
}

func (l *locator) advance() {
	if l.peek() == '\n' {
		l.line++
	}
	l.at = min(l.at+1, len(l.text))
}

// skipTo stops at any of the bytes, outside strings.
func (l *locator) skipTo(stops string) {
	for l.at < len(l.text) && strings.IndexByte(stops, l.peek()) < 0 {
		if l.peek() == '"' || l.peek() == '\'' {
			l.skipString()
		} else {
			l.advance()
		}
	}
}

// skipBlanks steps over white space, comments and commas.
func (l *locator) skipBlanks() {
	for inComment := false; l.at < len(l.text); l.advance() {
		inComment = l.peek() == '#' || inComment && l.peek() != '\n'
		if !inComment && strings.IndexByte(" \t\r\n,", l.peek()) < 0 {
			return
		}
	}
}

func (l *locator) skipString() {
	quote := l.text[l.at : l.at+1]
	if long := strings.Repeat(quote, 3); strings.HasPrefix(l.text[l.at:], long) {
		quote = long
	}
	l.at += len(quote)
	for l.at < len(l.text) && !strings.HasPrefix(l.text[l.at:], quote) {
		if quote[0] == '"' && l.peek() == '\\' {
			l.advance()
		}
		l.advance()
	}
	l.at = min(l.at+len(quote), len(l.text))
	for len(quote) == 3 && l.peek() == quote[0] { // a long string may end in its own quotes
		l.advance()
	}
}

func (l *locator) mark(path string) string {
	if _, ok := l.lines[path]; !ok {
		l.lines[path] = l.line
	}
	return path
}

// key reads a dotted key up to the given byte, and steps over that.
func (l *locator) key(end string) []string {
	start := l.at
	l.skipTo(end)
	parts, _ := splitKey(l.text[start:l.at]) // the library has accepted it
	l.advance()
	return parts
}

// splitKey leaves the quoting of keys to the library.
func splitKey(dotted string) ([]string, error) {
	var ignored map[string]any
	meta, err := toml.Decode(dotted+"=0", &ignored)
	if err != nil || len(meta.Keys()) == 0 {
		return nil, err
	}
	return meta.Keys()[len(meta.Keys())-1], nil
}

// header reads [a.b] or [[a.b]]. Within its key, an array of tables stands for its last item so far.
func (l *locator) header() (path string) {
	l.advance()
	array := l.peek() == '['
	if array {
		l.advance()
		defer l.advance()
	}
	parts := l.key("]")
	for i, part := range parts {
		path = l.mark(child(path, part))
		if array && i == len(parts)-1 {
			l.tables[path]++
		}
		if n := l.tables[path]; n > 0 {
			path = l.mark(child(path, strconv.Itoa(n-1)))
		}
	}
	return path
}

func (l *locator) assignment(path string) {
	for _, part := range l.key("=") {
		path = l.mark(child(path, part))
	}
	l.skipBlanks()
	l.value(path)
}

func (l *locator) value(path string) {
	opening := l.peek()
	if opening != '[' && opening != '{' {
		start := l.at
		l.skipTo(",]}#\n")
		if l.at == start { // always move on, so that the reading ends
			l.advance()
		}
		return
	}
	l.advance()
	for i := 0; l.at < len(l.text); i++ {
		l.skipBlanks()
		switch {
		case l.peek() == ']' || l.peek() == '}':
			l.advance()
			return
		case opening == '[':
			l.value(l.mark(child(path, strconv.Itoa(i))))
		default:
			l.assignment(path)
		}
	}
}

// tooDeep returns the first line on which brackets and dotted keys nest
// deeper than limit, or 0. The text need not be valid.
func tooDeep(text string, limit int) int {
	l := &locator{text: text, line: 1}
	for brackets, dots := 0, 0; l.at < len(text); l.advance() {
		l.skipTo("[]{}.=,#\n")
		switch l.peek() {
		case '[', '{':
			brackets++
		case ']', '}':
			brackets = max(brackets-1, 0)
		case '.':
			dots++
		case '#':
			for l.at+1 < len(text) && text[l.at+1] != '\n' {
				l.at++
			}
		default:
			dots = 0
		}
		if brackets+dots > limit {
			return l.line
		}
	}
	return 0
}
