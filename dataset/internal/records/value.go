package records

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"repro/dataset/internal/pyliteral"
	"repro/internal/files/delimited"
)

// Value is a text, a number, a list or an object. The zero Value is absent, and so is JSON's null.
type Value struct {
	// raw is what encoding/json decodes, with numbers as they are written.
	raw any
}

// Cell returns the value of a table's cell.
func Cell(text string) Value { return Value{raw: text} }

// Parse reads one value, in JSON or as Python prints it.
func Parse(text string) (Value, error) {
	if v, err := parseJSON(text); err == nil {
		return v, nil
	}
	converted, err := pyliteral.ToJSON(text)
	if err != nil {
		return Value{}, err
	}
	return parseJSON(string(converted))
}

func parseJSON(text string) (Value, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var v Value
	if err := decoder.Decode(&v.raw); err != nil {
		return Value{}, err
	}
	if strings.TrimSpace(text[decoder.InputOffset():]) != "" {
		return Value{}, errors.New("more text follows the value")
	}
	return v, nil
}

// Unpacked returns the list or the object that a text spells out, as pandas writes them into cells.
// Any other value stays as it is.
func (v Value) Unpacked() Value {
	text, _ := v.raw.(string)
	if text == "" || text[0] != '[' && text[0] != '{' || strings.Count(text, ",") > MaxValues {
		return v
	}
	if unpacked, err := Parse(text); err == nil {
		return unpacked
	}
	return v
}

// Exists reports whether the value is neither absent nor null.
func (v Value) Exists() bool { return v.raw != nil }

// IsList reports whether the value is a list.
func (v Value) IsList() bool {
	_, ok := v.raw.([]any)
	return ok
}

// IsObject reports whether the value is an object.
func (v Value) IsObject() bool {
	_, ok := v.raw.(map[string]any)
	return ok
}

// IsNested reports whether the value is a list or an object.
func (v Value) IsNested() bool { return v.IsList() || v.IsObject() }

// IsText reports whether the value is a text.
func (v Value) IsText() bool {
	_, ok := v.raw.(string)
	return ok
}

// IsNumber reports whether the value is a number that stands in no quotation marks.
func (v Value) IsNumber() bool {
	_, ok := v.raw.(json.Number)
	return ok
}

// Text returns a text, or a number or truth value as it is written. It is empty for any other value.
func (v Value) Text() string {
	switch raw := v.raw.(type) {
	case string:
		return raw
	case json.Number:
		return string(raw)
	case bool:
		return strconv.FormatBool(raw)
	}
	return ""
}

// Items returns those of a list, and nothing for any other value.
func (v Value) Items() []Value {
	list, _ := v.raw.([]any)
	items := make([]Value, len(list))
	for i, raw := range list {
		items[i] = Value{raw: raw}
	}
	return items
}

// Members returns an object's keys in their alphabetical order, or a list's positions from 0, with their values.
func (v Value) Members() (keys []string, values []Value) {
	if object, ok := v.raw.(map[string]any); ok {
		keys = slices.Sorted(maps.Keys(object))
		for _, key := range keys {
			values = append(values, Value{raw: object[key]})
		}
		return keys, values
	}
	values = v.Items()
	for i := range values {
		keys = append(keys, strconv.Itoa(i))
	}
	return keys, values
}

// At follows a path of keys, in any case, and of positions in lists, from 0. It reports whether the path is there.
func (v Value) At(path ...string) (Value, bool) {
	found := true
	for i := 0; found && i < len(path); i++ {
		v, found = v.Unpacked().member(path[i])
	}
	return v, found
}

func (v Value) member(key string) (Value, bool) {
	switch raw := v.raw.(type) {
	case []any:
		if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(raw) {
			return Value{raw: raw[i]}, true
		}
	case map[string]any:
		if exact, ok := raw[key]; ok {
			return Value{raw: exact}, true
		}
		var alike []string
		want := delimited.Key(key)
		for other := range raw {
			if want != "" && delimited.Key(other) == want {
				alike = append(alike, other)
			}
		}
		if alike != nil {
			return Value{raw: raw[slices.Min(alike)]}, true
		}
	}
	return Value{}, false
}

// Paths lists the first keys of an object, for a message. It goes into objects, and into the first of a list of them.
func (v Value) Paths() []string { return v.appendPaths(nil, "") }

func (v Value) appendPaths(paths []string, prefix string) []string {
	const most = 100
	keys, values := v.Members()
	for i := 0; i < len(keys) && len(paths) < most; i++ {
		path := fmt.Sprintf("%s%.60s", prefix, keys[i])
		first, _ := values[i].member("0")
		switch {
		case values[i].IsObject():
			paths = values[i].appendPaths(paths, path+".")
		case first.IsObject():
			paths = first.appendPaths(paths, path+".0.")
		default:
			paths = append(paths, path)
		}
	}
	return paths
}
