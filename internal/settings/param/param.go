// Package param reads the tags of a struct of parameters, so that a
// parameter's name, default and limits are written once:
//
//	Lambda float64 `json:"lambda" range:"(0,inf)" doc:"weight of the label loss"`
//	Engine string  `json:"engine" oneof:"fast dense" doc:"…"`
//
// Fields are float64, int, bool or string, or an embedded struct of those.
package param

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"repro/internal/text/suggest"
)

// Field describes one parameter.
type Field struct {
	Name, Doc string
	Kind      reflect.Kind // Interface for a command's parameter, which is any scalar in JSON
	Default   string       // as Format writes it
	Range     Range
	Choices   []string
}

// Fields lists the parameters of a struct, with its values as their defaults.
func Fields[T any](defaults T) []Field {
	var fields []Field
	for _, f := range leaves(reflect.TypeOf(defaults)) {
		value := reflect.ValueOf(defaults).FieldByIndex(f.Index)
		fields = append(fields, Field{
			Name:    f.Tag.Get("json"),
			Doc:     f.Tag.Get("doc"),
			Kind:    value.Kind(),
			Default: format(value),
			Range:   Range(f.Tag.Get("range")),
			Choices: strings.Fields(f.Tag.Get("oneof")),
		})
	}
	return fields
}

// leaves lists the fields of a struct, with those of an embedded struct in its place.
func leaves(t reflect.Type) []reflect.StructField {
	return slices.DeleteFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool { return f.Anonymous })
}

func leaf[T any](params *T, i int) reflect.Value {
	return reflect.ValueOf(params).Elem().FieldByIndex(leaves(reflect.TypeFor[T]())[i].Index)
}

// Check returns an error for the first parameter outside its limits.
func Check[T any](params T) error {
	for i, field := range Fields(params) {
		if err := field.parse(field.Default, leaf(&params, i)); err != nil {
			return fmt.Errorf("%s: %w", field.Name, err)
		}
	}
	return nil
}

// Set gives the named parameter a value in the form of Field.Default.
func Set[T any](params *T, name, text string) error {
	fields := Fields(*params)
	i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name })
	if i < 0 {
		return suggest.Unknown("parameter", name, Names(fields))
	}
	if err := fields[i].parse(text, leaf(params, i)); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// Names lists the names of the fields.
func Names(fields []Field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

// Format writes a number in the one form that keys and cell ids use.
func Format(x float64) string {
	return strconv.FormatFloat(x+0, 'g', -1, 64) // −0 + 0 is 0
}

func format(v reflect.Value) string {
	if v.CanFloat() {
		return Format(v.Float())
	}
	return fmt.Sprint(v.Interface())
}

func (f Field) parse(text string, into reflect.Value) error {
	switch f.Kind {
	case reflect.Float64:
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return err
		}
		into.SetFloat(x)
		return f.Range.Check(x)
	case reflect.Int:
		n, err := strconv.Atoi(text)
		if err != nil {
			return err
		}
		into.SetInt(int64(n))
		return f.Range.Check(float64(n))
	case reflect.Bool:
		b, err := strconv.ParseBool(text)
		into.SetBool(b)
		return err
	default:
		if len(f.Choices) > 0 && !slices.Contains(f.Choices, text) {
			return suggest.Unknown("value", text, f.Choices)
		}
		into.SetString(text)
		return nil
	}
}

// Range is an interval such as "(0,1]" or "[1,inf)". The empty one holds every finite number.
type Range string

// Check returns an error that words the interval if x is outside it.
func (r Range) Check(x float64) error {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return fmt.Errorf("must be a finite number, not %v", x)
	}
	if r == "" {
		return nil
	}
	low, high := r.ends()
	if x < low || x > high || x == low && r.openBelow() || x == high && r.openAbove() {
		return fmt.Errorf("must be %s, not %s", r, readable(x))
	}
	return nil
}

// String words the interval, as in "above 0 and at most 1".
func (r Range) String() string {
	if r == "" {
		return "any number"
	}
	low, high := r.ends()
	words := "at least " + readable(low)
	if r.openBelow() {
		words = "above " + readable(low)
	}
	switch {
	case math.IsInf(high, 1):
		return words
	case r.openAbove():
		return words + " and below " + readable(high)
	default:
		return words + " and at most " + readable(high)
	}
}

func (r Range) openBelow() bool { return r[0] == '(' }

func (r Range) openAbove() bool { return r[len(r)-1] == ')' }

func (r Range) ends() (low, high float64) {
	left, right, _ := strings.Cut(string(r[1:len(r)-1]), ",")
	low, errLow := strconv.ParseFloat(left, 64)
	high, errHigh := strconv.ParseFloat(right, 64)
	if errLow != nil || errHigh != nil {
		panic("param: malformed range " + string(r))
	}
	return low, high
}

func readable(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
