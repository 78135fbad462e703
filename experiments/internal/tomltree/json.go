package tomltree

import (
	"encoding/json"
	"strings"
)

// json reads a command's parameter, and writes it as JSON. A list or a table must be
// wrapped, as in { value = [3, 4] }, since a bare list is an axis and a bare table a choice.
func (n *Node) json() string {
	if n.Has("value") {
		return n.Get("value").wholeJSON()
	}
	if n.kind == list || n.kind == table {
		n.Errorf("to give %s as one value, wrap it: { value = … }; "+
			"to have the folds or the dev split choose a value, write { cv = […] }", n.describe())
		return "null"
	}
	return n.wholeJSON()
}

// wholeJSON writes a value with all that it holds. A table's keys are sorted, so that their order changes no job.
func (n *Node) wholeJSON() string {
	var parts []string
	switch n.kind {
	case list:
		for _, item := range n.items {
			parts = append(parts, item.wholeJSON())
		}
		return "[" + strings.Join(parts, ",") + "]"
	case table:
		for _, name := range n.Names() {
			quoted, _ := json.Marshal(name) // every string has a form in JSON
			parts = append(parts, string(quoted)+":"+n.Get(name).wholeJSON())
		}
		return "{" + strings.Join(parts, ",") + "}"
	default:
		return n.scalarJSON()
	}
}

func (n *Node) scalarJSON() string {
	switch n.scalar.(type) {
	case string, int64, float64, bool:
		if text, err := json.Marshal(n.scalar); err == nil {
			return string(text)
		}
	}
	n.expected("a string, a finite number, true or false")
	return "null"
}
