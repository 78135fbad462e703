package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"testing"
)

// These comparisons let a later version add to what a release wrote, but not take from it.

// leaves leads from the place of each number, string, truth value and list in some JSON to what is there.
// A place reads like [0].cells[2].metrics.ap, where the first number counts the documents of JSON lines.
type leaves map[string]leaf

type leaf struct {
	kind, text string
	// field is the place without the positions in lists, such as [].cells[].metrics.ap.
	field  string
	number float64
}

// equals allows for the rounding of another kind of CPU.
func (l leaf) equals(other leaf) bool {
	if l.kind == "number" && other.kind == "number" {
		return math.Abs(l.number-other.number) <= 1e-9*math.Abs(l.number)+1e-14
	}
	return l.kind == other.kind && l.text == other.text
}

// leavesOf reads one JSON document or several.
func (u user) leavesOf(text string) leaves {
	u.Helper()
	var documents []any
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var document any
		u.check(decoder.Decode(&document))
		documents = append(documents, document)
	}
	found := make(leaves)
	found.add("", "", documents)
	return found
}

func (l leaves) add(place, field string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, item := range value {
			l.add(place+"."+key, field+"."+key, item)
		}
	case []any:
		l.addList(place, field, value)
	case float64:
		l[place] = leaf{kind: "number", text: fmt.Sprint(value), field: field, number: value}
	case string:
		l[place] = leaf{kind: "string", text: value, field: field}
	case bool:
		l[place] = leaf{kind: "bool", text: fmt.Sprint(value), field: field}
	}
}

// addList places an item with a name, such as a model or a parameter, by that name, so that more can join it.
// Items of the same name, like a spec's parts, are numbered. Those without a name must keep their count too.
func (l leaves) addList(place, field string, items []any) {
	counts := make(map[string]int)
	for _, item := range items {
		object, _ := item.(map[string]any)
		name, _ := object["name"].(string)
		position := strings.TrimSpace(fmt.Sprintf("%s %d", name, counts[name]))
		counts[name]++
		l.add(place+"["+position+"]", field+"[]", item)
	}
	l[place] = leaf{kind: "list", text: fmt.Sprintf("%d unnamed items", counts[""]), field: field}
}

// only returns the leaves whose field starts with one of the prefixes.
func (l leaves) only(prefixes ...string) leaves {
	kept := make(leaves)
	for place, found := range l {
		for _, prefix := range prefixes {
			if strings.HasPrefix(found.field, prefix) {
				kept[place] = found
			}
		}
	}
	return kept
}

// lostValues lists the values that are no longer the same.
func lostValues(old, now leaves) []string {
	var lost []string
	for place, want := range old {
		if got, ok := now[place]; !ok {
			lost = append(lost, fmt.Sprintf("%s is gone", place))
		} else if !want.equals(got) {
			lost = append(lost, fmt.Sprintf("%s was %.80q, and is %.80q", place, want.text, got.text))
		}
	}
	return lost
}

// lostFields lists the fields that are gone or of another kind, whatever their values.
func lostFields(old, now leaves) []string {
	fields := func(all leaves) map[string]bool {
		set := make(map[string]bool)
		for _, found := range all {
			set[fmt.Sprintf("the %s %s is gone", found.kind, found.field)] = true
		}
		return set
	}
	lost := fields(old)
	for kept := range fields(now) {
		delete(lost, kept)
	}
	return slices.Collect(maps.Keys(lost))
}

// lostColumns lists the columns that are gone or out of their order.
func lostColumns(old, now []string) []string {
	var lost []string
	for _, column := range old {
		if i := slices.Index(now, column); i >= 0 {
			now = now[i+1:]
		} else {
			lost = append(lost, fmt.Sprintf("the column %q is gone, or out of order", column))
		}
	}
	return lost
}

// keeps fails the test with the first few losses, if there are any.
func (u user) keeps(what string, lost []string) {
	u.Helper()
	const mostShown = 8
	if len(lost) > 0 {
		slices.Sort(lost)
		u.Errorf("%s has %d losses:\n%s", what, len(lost), strings.Join(lost[:min(len(lost), mostShown)], "\n"))
	}
}

// keepsValues expects some JSON to hold all the values of the release's.
func (u user) keepsValues(what string, old leaves, now string) {
	u.Helper()
	if len(old) == 0 {
		u.Fatalf("%s: the release has nothing to compare with", what)
	}
	u.keeps(what, lostValues(old, u.leavesOf(now)))
}

// keepsFiles expects each file that the release wrote into a folder to be there, with its fields or its columns.
func (u user) keepsFiles(r release, dir string) {
	u.Helper()
	elsewhere := func(name string) bool { return !strings.HasPrefix(name, dir+"/") }
	names := slices.DeleteFunc(r.lines(u, "files.txt"), elsewhere)
	if len(names) == 0 {
		u.Fatalf("the release wrote nothing into %s", dir)
	}
	for _, name := range names {
		if !u.exists(name) {
			u.Errorf("%s is no longer written", name)
			continue
		}
		switch path.Ext(name) {
		case ".json", ".jsonl":
			u.keeps(name, lostFields(u.leavesOf(u.read("old/"+name)), u.leavesOf(u.read(name))))
		case ".csv", ".tsv":
			u.keeps(name, lostColumns(u.columnsOf("old/"+name), u.columnsOf(name)))
		}
	}
}

func (u user) columnsOf(name string) []string {
	u.Helper()
	reader := csv.NewReader(strings.NewReader(u.read(name)))
	if path.Ext(name) == ".tsv" {
		reader.Comma = '\t'
	}
	header, err := reader.Read()
	u.check(err)
	return header
}

func TestComparisonsWithAReleaseAllowOnlyAdditions(t *testing.T) {
	u := newUser(t)
	old := u.leavesOf(`{"ap": 0.5, "ids": ["a"], "params": [{"name": "c", "value": "1"}]}`)
	for _, test := range []struct {
		now            string
		values, fields int
	}{
		{`{"ap": 0.5, "auc": 1, "ids": ["a"], "params": [{"name": "b"}, {"name": "c", "value": "1"}]}`, 0, 0},
		{`{"ap": 0.6, "ids": ["a", "b"], "params": [{"name": "c", "value": "2"}]}`, 3, 0},
		{`{"ap": "0.5", "ids": ["a"], "params": [{"name": "c"}]}`, 2, 2},
	} {
		now := u.leavesOf(test.now)
		values, fields := lostValues(old, now), lostFields(old, now)
		if len(values) != test.values || len(fields) != test.fields {
			t.Errorf("%s loses the values %q and the fields %q", test.now, values, fields)
		}
	}
	parts := u.leavesOf(`[{"name": "a", "seed": 1}, {"name": "a", "seed": 2}]`)
	if lost := lostValues(parts, u.leavesOf(`[{"name": "a", "seed": 3}, {"name": "a", "seed": 2}]`)); len(lost) != 1 {
		t.Errorf("a change in the first of two items of one name loses %q", lost)
	}
	for now, want := range map[string]int{"bag seed score": 0, "bag": 1, "score bag": 1} {
		if lost := lostColumns([]string{"bag", "score"}, strings.Fields(now)); len(lost) != want {
			t.Errorf("the header %q loses %q", now, lost)
		}
	}
}
