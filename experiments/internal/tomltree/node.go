package tomltree

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"

	"repro/internal/files/textfile"
	"repro/internal/settings/param"
	"repro/internal/text/suggest"
)

// Node is a value, or the place where one is absent. Its methods never fail:
// they record a mistake in the document and return the fallback.
type Node struct {
	doc    *Document
	key    string
	origin origin
	kind   kind
	scalar any
	items  []*Node
	fields map[string]*Node
	// read marks a table whose fields have been asked for, by the names in asked.
	read  bool
	asked []string
}

type kind int

const (
	absent kind = iota
	scalar
	list
	table
)

type origin struct {
	name string
	line int
}

func (o origin) String() string {
	if o.line == 0 {
		return o.name
	}
	return o.name + ":" + strconv.Itoa(o.line)
}

// Where returns the node's file and line.
func (n *Node) Where() string { return n.origin.String() }

// Errorf records a mistake at the node.
func (n *Node) Errorf(format string, args ...any) {
	where := n.Where()
	if n.key != "" {
		where += ": " + n.key
	}
	text := where + ": " + fmt.Errorf(format, args...).Error()
	n.doc.mistakes = append(n.doc.mistakes, mistake{line: n.origin.line, text: text})
}

func (n *Node) keyOf(name string) string {
	if n.key == "" {
		return name
	}
	return n.key + "." + name
}

func (n *Node) describe() string {
	switch value := n.scalar.(type) {
	case string:
		return "the string " + textfile.Excerpt(value)
	case float64:
		return "the decimal number " + strconv.FormatFloat(value, 'g', -1, 64)
	case int64, bool:
		return fmt.Sprint(value)
	}
	switch n.kind {
	case list:
		return "a list"
	case table:
		return "a table"
	default: // TOML has no other scalars
		return "a date"
	}
}

func (n *Node) expected(what string) {
	if n.Exists() {
		n.Errorf("expected %s, but found %s", what, n.describe())
	}
}

// Exists reports whether the node has a value.
func (n *Node) Exists() bool { return n.kind != absent }

// IsTable reports whether the node is a table.
func (n *Node) IsTable() bool { return n.kind == table }

// IsString reports whether the node is a string.
func (n *Node) IsString() bool {
	_, ok := n.scalar.(string)
	return ok
}

// Get returns a field of a table, and so makes its name a valid one.
func (n *Node) Get(name string) *Node {
	n.Table()
	if n.kind == table && !slices.Contains(n.asked, name) {
		n.asked = append(n.asked, name)
	}
	if field := n.fields[name]; field != nil {
		return field
	}
	return &Node{doc: n.doc, key: n.keyOf(name), origin: n.origin}
}

// Table marks the node as one whose every key must be read, even if no key is valid.
func (n *Node) Table() *Node {
	n.read = true
	if n.kind != table {
		n.expected("a table")
	}
	return n
}

// Names lists the keys of a table, sorted, without making them valid ones.
func (n *Node) Names() []string { return slices.Sorted(maps.Keys(n.fields)) }

// Has reports whether there is a value under a path of keys, without making them valid ones.
func (n *Node) Has(path ...string) bool {
	if len(path) == 0 {
		return true
	}
	field := n.fields[path[0]]
	return field != nil && field.Has(path[1:]...)
}

// Skip accepts all the keys of a table, for when a mistake leaves their meaning open.
func (n *Node) Skip() { n.asked = n.Names() }

// Required records a mistake if the node is absent.
func (n *Node) Required() *Node {
	if !n.Exists() {
		n.Errorf("this key is required")
	}
	return n
}

// Items returns the items of a list. Any other value counts as a list of one.
func (n *Node) Items() []*Node {
	if n.kind == list || n.kind == absent {
		return n.items
	}
	return []*Node{n}
}

// SomeItems is Items, for a list that may be absent but not empty.
func (n *Node) SomeItems() []*Node {
	if n.kind == list && len(n.items) == 0 {
		n.Errorf("the list is empty")
	}
	return n.Items()
}

// String reads a string.
func (n *Node) String(fallback string) string {
	if s, ok := n.scalar.(string); ok {
		return s
	}
	n.expected("a string in quotes")
	return fallback
}

// Bool reads true or false.
func (n *Node) Bool(fallback bool) bool {
	if b, ok := n.scalar.(bool); ok {
		return b
	}
	n.expected("true or false")
	return fallback
}

// Int reads a whole number within limits.
func (n *Node) Int(fallback int, limits param.Range) int {
	if i, ok := n.scalar.(int64); !ok {
		n.expected("a whole number")
	} else if n.within(float64(i), limits) {
		return int(i)
	}
	return fallback
}

// Float reads a finite number within limits.
func (n *Node) Float(fallback float64, limits param.Range) float64 {
	x, ok := n.scalar.(float64)
	if i, whole := n.scalar.(int64); whole {
		x, ok = float64(i), true
	}
	if !ok {
		n.expected("a number")
	} else if n.within(x, limits) {
		return x
	}
	return fallback
}

func (n *Node) within(x float64, limits param.Range) bool {
	err := limits.Check(x)
	if err != nil {
		n.Errorf("%w", err)
	}
	return err == nil
}

// OneOf reads one of some names.
func OneOf[S ~string](n *Node, fallback S, valid ...S) S {
	name := S(n.String(string(fallback)))
	if !n.IsString() || slices.Contains(valid, name) {
		return name
	}
	names := make([]string, len(valid))
	for i, v := range valid {
		names[i] = string(v)
	}
	n.Errorf("%w", suggest.Unknown("value", string(name), names))
	return fallback
}

// Param reads a parameter, and returns it in the form of its default.
func (n *Node) Param(field param.Field) string {
	// No valid value is NaN or the lowest int, so those fallbacks show that there was none.
	switch field.Kind {
	case reflect.Float64:
		if x := n.Float(math.NaN(), field.Range); !math.IsNaN(x) {
			return param.Format(x)
		}
	case reflect.Int:
		if i := n.Int(math.MinInt, field.Range); i != math.MinInt {
			return strconv.Itoa(i)
		}
	case reflect.Bool:
		return strconv.FormatBool(n.Bool(field.Default == "true"))
	case reflect.Interface:
		return n.json()
	default:
		return OneOf(n, field.Default, field.Choices...)
	}
	return field.Default
}
