package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/dataset/internal/records"
	"repro/internal/files/delimited"
)

// entity is one side of a row. It needs an id, a name or a position.
type entity struct {
	id, name, kind string
	at             position
}

// key is the id, or else the name with single spaces between its words. Corpora join those with underscores too.
func (e entity) key() string {
	words := strings.Fields(strings.ReplaceAll(e.name, "_", " "))
	return norm.NFC.String(cmp.Or(e.id, strings.Join(words, " ")))
}

// position is where a file says that an entity is. What the numbers count is up to the file's convention.
type position struct {
	start, end       int
	hasStart, hasEnd bool
	// garbled says that the file has something else in its place.
	garbled bool
}

// side has the roles of the head or of the tail.
type side struct{ name, id, kind, span, start, end Role }

var (
	headSide = side{
		name: headRole, id: headIDRole, kind: headTypeRole, span: headSpanRole, start: headStartRole, end: headEndRole,
	}
	tailSide = side{
		name: tailRole, id: tailIDRole, kind: tailTypeRole, span: tailSpanRole, start: tailStartRole, end: tailEndRole,
	}
)

// entity reads one side. Its column holds a name or an object, and the side's other columns go before that object.
func (f fields) entity(s side) (entity, error) {
	v := f.get(s.name)
	if v.IsList() {
		return entity{}, fmt.Errorf("the %s is a list; give the path of its name, as in dataset.columns.%s = %q",
			s.name, s.name, f.keyOf(s.name)+".0")
	}
	keys := usualEntityKeys
	if f.closed {
		keys = openNREEntityKeys
	}
	e := keys.entity(v.Unpacked())
	if e == (entity{}) { // a name may look like an object, as "{}" does
		e.name = scalar(v)
	}
	if f.closed && e.at.garbled {
		return e, fmt.Errorf(`the "pos" of the %s must be a start and an end, such as [0, 3]`, s.name)
	}
	e.id = cmp.Or(scalar(f.get(s.id)), e.id)
	e.kind = cmp.Or(scalar(f.get(s.kind)), e.kind)
	e.at = cmp.Or(positionOf(f.get(s.span), f.get(s.start), f.get(s.end)), e.at)
	return e, nil
}

// keyOf returns the path of a role in an object.
func (f fields) keyOf(role Role) string {
	at := f.places[role]
	if at.column >= len(f.keys) {
		return string(role)
	}
	return strings.Join(append([]string{f.keys[at.column]}, at.path...), ".")
}

// entityKeys are those under which an object has each part of an entity.
type entityKeys struct{ id, name, kind, span, start, end []string }

var (
	usualEntityKeys = entityKeys{
		id: idEndings, name: slices.Concat(nameEndings, []string{"value"}), kind: typeEndings,
		span: spanEndings, start: startEndings, end: endEndings,
	}
	openNREEntityKeys = entityKeys{
		id: []string{"id"}, name: []string{"name"}, kind: []string{"type"}, span: []string{"pos"},
	}
)

// entity reads an object such as {"name": "Ann", "pos": [0, 3]}. Any other value gives nothing.
func (k entityKeys) entity(object records.Value) entity {
	if !object.IsObject() {
		return entity{}
	}
	keys, values := object.Members()
	for i, key := range keys {
		keys[i] = delimited.Key(key)
	}
	first := func(names []string) records.Value {
		for _, name := range names {
			if i := slices.Index(keys, name); i >= 0 && values[i].Exists() {
				return values[i]
			}
		}
		return records.Value{}
	}
	return entity{
		id:   scalar(first(k.id)),
		name: scalar(first(k.name)),
		kind: scalar(first(k.kind)),
		at:   positionOf(first(k.span), first(k.start), first(k.end)),
	}
}

// scalar returns a value's text, trimmed. DuIE wraps some values in an object, as {"@value": …}.
func scalar(v records.Value) string {
	if v.IsObject() {
		v, _ = v.At("@value")
	}
	return strings.TrimSpace(v.Text())
}

// positionOf reads a span, or else a start and an end. What holds no numbers, such as a part of speech, is no position.
func positionOf(span, start, end records.Value) position {
	var p position
	if numbers := numbersOf(span); isSpan(numbers) {
		// A list of every token's place is a span that includes its end. One bare number is only a start.
		p = position{start: numbers[0], end: numbers[len(numbers)-1], hasStart: true}
		p.hasEnd = len(numbers) > 1 || span.Unpacked().IsList()
	}
	if numbers := numbersOf(start); len(numbers) == 1 && !p.hasStart {
		p.start = numbers[0]
		p.hasStart = true
	}
	if numbers := numbersOf(end); len(numbers) == 1 && p.hasStart && !p.hasEnd {
		p.end = numbers[0]
		p.hasEnd = true
	}
	p.garbled = !p.hasStart && (isFilled(span) || isFilled(start)) || !p.hasEnd && isFilled(end)
	return p
}

// isSpan reports whether some numbers are a start, a start and an end, or places that follow each other.
func isSpan(numbers []int) bool {
	for i, number := range numbers {
		if len(numbers) > 2 && number != numbers[0]+i {
			return false
		}
	}
	return len(numbers) > 0
}

func isFilled(v records.Value) bool { return scalar(v) != "" || v.IsObject() || len(v.Items()) > 0 }

// numbersOf reads the whole numbers of a list, or of a text such as "(3, 5)" or "3:5".
// Of a list of lists, which has every place at which an entity stands, it reads the first.
func numbersOf(v records.Value) (numbers []int) {
	v = v.Unpacked()
	texts := strings.FieldsFunc(v.Text(), func(c rune) bool { return strings.ContainsRune("(),:; ", c) })
	if len(texts) == 1 && strings.Index(texts[0], "-") > 0 {
		texts = strings.Split(texts[0], "-")
	}
	for _, item := range v.Items() {
		if item.IsList() {
			return numbersOf(item)
		}
		texts = append(texts, item.Text())
	}
	for _, text := range texts {
		// pandas writes 3 as 3.0 in a column that has gaps.
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32/2 {
			return nil
		}
		numbers = append(numbers, int(x))
	}
	return numbers
}
