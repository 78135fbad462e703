package records

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"repro/internal/files/textfile"
)

func hasN(v Value) bool {
	_, ok := v.At("n")
	return ok
}

// readAll shows each record as its group, its n and its line.
func readAll(text string) (shown []string, err error) {
	err = Read("input", strings.NewReader(text), hasN, func(r Record) error {
		n, _ := r.At("n")
		shown = append(shown, fmt.Sprintf("%s/%s:%d", r.Group, n.Text(), r.Line))
		return nil
	})
	return shown, err
}

var containers = map[string]string{
	"{\"n\": 1}\n\n{'n': \"]'\", 'x': (None, True)}":                       "/1:1 /]':3",
	"[\n{\"n\": 1},\n{\"N\":\n2}\n]\n[{\"n\": 3}]":                         "/1:2 /2:3 /3:6",
	"{\"v\": [1], \"a\": [\n{\"n\": 1}],\n\"b\": [], \"c\": [{\"n\": 2}]}": "a/1:2 c/2:3",
	`{"n": 1, "parts": [{"n": 2}]}`:                                        "/1:1",
	`{"about": {}, "0": {"n": 1}, "1": {}}`:                                "/1:1 /:1",
}

func TestRecordsKnowTheirGroupAndLine(t *testing.T) {
	for text, want := range containers {
		if got, err := readAll(text); err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s gives %q, %v", text, got, err)
		}
	}
}

func TestALineMayBeLongerThanAnyRecord(t *testing.T) {
	// The record's odd length moves the edges of the pieces through its characters and escapes.
	padding := strings.Repeat(`é中😀\"\\x`, 1001)
	count := textfile.MaxLine/len(padding) + 1
	text := `{"a": [` + strings.Repeat(`{"n": "`+padding+`"},`, count) + "\r\n" + `{"n": 2}]}`
	got, err := readAll(text)
	want := append(slices.Repeat([]string{"a/" + strings.Repeat(`é中😀"\x`, 1001) + ":1"}, count), "a/2:2")
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d records of %d, %v", len(got), len(want), err)
	}
}

// FuzzRead has encoding/json for an oracle: an array of objects within the limits has the same records.
func FuzzRead(f *testing.F) {
	for text := range containers {
		f.Add(text)
	}
	f.Add(`[{"n": "\"}"}, {"a": {"b": [1e3, null]}}]`)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := readAll(text)
		if err != nil && !strings.HasPrefix(err.Error(), "input:") {
			t.Errorf("the error %q names no place", err)
		}
		var objects []map[string]json.RawMessage
		isNull := func(object map[string]json.RawMessage) bool { return object == nil }
		if json.Unmarshal([]byte(text), &objects) != nil || objects == nil || slices.ContainsFunc(objects, isNull) {
			return
		}
		shallow := strings.Count(text, "[")+strings.Count(text, "{") <= MaxDepth
		if shallow && strings.ToValidUTF8(text, "") == text && (err != nil || len(got) != len(objects)) {
			t.Errorf("got %d records of %d, %v", len(got), len(objects), err)
		}
	})
}
