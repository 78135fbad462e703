// Package tomltree reads a TOML file as a tree whose nodes know where they
// came from. Reading a node as a type checks it, and a key that nobody reads is
// an error, so that every mistake is reported with its file and line.
package tomltree

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"repro/internal/settings/bareword"
	"repro/internal/text/suggest"
)

// Limits on a document, far above any real one.
const (
	MaxBytes = 1 << 20
	MaxDepth = 16
)

// Document is a parsed file and the mistakes found in it so far.
type Document struct {
	Root     *Node
	mistakes []mistake
}

type mistake struct {
	line int
	text string
}

// Parse reads a file in UTF-8, UTF-16 or Windows-1252.
func Parse(name string, r io.Reader) (*Document, error) {
	text, raw, err := readText(name, r)
	if err != nil {
		return nil, err
	}
	values, line, err := decode(text)
	if err != nil && !raw.isUnicode(line) {
		return nil, fmt.Errorf("%s:%d: %w; also, %w", name, line, err, errCodePage)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, line, err)
	}
	lineOf := locate(text)
	originOf := func(path string) origin { return origin{name: name, line: max(lineOf[path], 1)} }
	d := new(Document)
	d.Root = d.build(values, "", "", originOf)
	return d, nil
}

func decode(text string) (values map[string]any, line int, err error) {
	if line := tooDeep(text, MaxDepth); line > 0 {
		return nil, line, fmt.Errorf("tables and lists nest more than %d deep", MaxDepth)
	}
	_, err = toml.Decode(text, &values)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return nil, max(syntax.Position.Line, 1), errors.New(syntax.Message)
	}
	return values, 1, err
}

// build makes the node of a value. Errors call it key, and originOf knows it by
// its path, which has the positions in lists too.
func (d *Document) build(value any, key, path string, originOf func(path string) origin) *Node {
	n := &Node{doc: d, key: key, origin: originOf(path)}
	item := func(i int, value any) {
		n.items = append(n.items, d.build(value, key, child(path, strconv.Itoa(i)), originOf))
	}
	switch value := value.(type) {
	case map[string]any:
		n.kind, n.fields = table, make(map[string]*Node)
		for name, field := range value {
			n.fields[name] = d.build(field, n.keyOf(name), child(path, name), originOf)
		}
	case []map[string]any:
		n.kind = list
		for i, v := range value {
			item(i, v)
		}
	case []any:
		n.kind = list
		for i, v := range value {
			item(i, v)
		}
	default:
		n.kind, n.scalar = scalar, value
	}
	return n
}

// Set applies an assignment such as grid.theta=[5]. A number in the key picks
// an item of a list, from 0. A bare word is a string, since shells take quotes away.
func (d *Document) Set(assignment string) error {
	from := origin{name: "--set " + assignment}
	dotted, text, found := strings.Cut(assignment, "=")
	if !found || tooDeep(dotted, MaxDepth) > 0 {
		return fmt.Errorf("%s: expected key=value", from)
	}
	parts, err := splitKey(dotted)
	if err != nil || len(parts) == 0 || strings.Contains(dotted, "\n") {
		return fmt.Errorf("%s: %q is not a dotted key", from, dotted)
	}
	value, err := decodeValue(strings.Join(parts, "."), text)
	if err != nil {
		return fmt.Errorf("%s: %w", from, err)
	}
	n := d.Root
	for _, part := range parts {
		n, err = n.descend(part, from)
		if err != nil {
			return fmt.Errorf("%s: %w", from, err)
		}
	}
	*n = *d.build(value, n.key, "", func(string) origin { return from })
	return nil
}

// descend returns an item of a list or a field of a table. An absent field becomes an empty table.
func (n *Node) descend(part string, from origin) (*Node, error) {
	switch n.kind {
	case list:
		i, err := strconv.Atoi(part)
		if err != nil || i < 0 || i >= len(n.items) {
			return nil, fmt.Errorf("%s is a list of %d, so %q must be a position in it, from 0",
				n.key, len(n.items), part)
		}
		return n.items[i], nil
	case scalar:
		return nil, fmt.Errorf("%s is %s, which has no keys", n.key, n.describe())
	default:
		if n.fields[part] == nil {
			n.fields[part] = &Node{
				doc: n.doc, key: n.keyOf(part), origin: from, kind: table, fields: make(map[string]*Node),
			}
		}
		return n.fields[part], nil
	}
}

// decodeValue reads the value of an assignment, as TOML or else as a bare word.
func decodeValue(key, text string) (any, error) {
	values, _, err := decode("value = " + text)
	if err != nil {
		if word, ok := bareword.Parse(key, text); ok {
			return word, nil
		}
		return nil, fmt.Errorf("the value is not TOML: %w; %s", err, bareword.Hint)
	}
	if len(values) != 1 {
		return nil, errors.New("expected one value")
	}
	return values["value"], nil
}

// Err lists the keys that were not read, which often explain the rest, and then the other mistakes.
func (d *Document) Err() error {
	const most = 10
	// The unread keys are set apart, and not kept, since they may yet be read before the next call.
	other := d.mistakes
	d.mistakes = nil
	d.Root.reportUnread()
	unread := d.mistakes
	d.mistakes = other

	byLine := func(a, b mistake) int { return cmp.Compare(a.line, b.line) }
	slices.SortStableFunc(unread, byLine)
	slices.SortStableFunc(other, byLine)
	var errs []error
	for _, m := range slices.Compact(slices.Concat(unread, other)) {
		errs = append(errs, errors.New(m.text))
	}
	if len(errs) > most {
		errs = append(errs[:most], fmt.Errorf("and %d more", len(errs)-most))
	}
	return errors.Join(errs...)
}

func (n *Node) reportUnread() {
	for _, item := range n.items {
		item.reportUnread()
	}
	if !n.read {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(n.fields)) {
		if field := n.fields[name]; slices.Contains(n.asked, name) {
			field.reportUnread()
		} else {
			field.Errorf("%w", suggest.Unknown("key", name, n.asked))
		}
	}
}
