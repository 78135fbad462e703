package dataset

import (
	"cmp"
	"slices"
	"strings"
)

// vocabulary numbers names by first appearance.
type vocabulary struct {
	names []string
	ids   map[string]int32
	// A closed vocabulary gives new names the id unknown. It counts both kinds.
	closed       bool
	hits, misses int
	texts        textArena
}

const unknown = -1

func (v *vocabulary) id(name string) int32 {
	id, ok := v.ids[name]
	switch {
	case ok:
		v.hits++
	case v.closed:
		v.misses++
		return unknown
	default:
		if v.ids == nil {
			v.ids = make(map[string]int32)
		}
		name = v.texts.keep(name) // a copy, or it would keep its whole line alive
		id = int32(len(v.names))
		v.ids[name] = id
		v.names = append(v.names, name)
	}
	return id
}

// idOfBytes is id without a copy of a name that is known.
func (v *vocabulary) idOfBytes(name []byte) int32 {
	if id, ok := v.ids[string(name)]; ok {
		v.hits++
		return id
	}
	return v.id(validUTF8(string(name)))
}

// validUTF8 puts the replacement character in place of bytes that are not UTF-8.
func validUTF8(text string) string { return strings.ToValidUTF8(text, "\ufffd") }

// mention counts how often each feature is listed.
func (v *vocabulary) mention(features []string) Mention {
	occurrences := make([]Occurrence, len(features))
	for i, name := range features {
		occurrences[i] = Occurrence{Feature: v.id(name), Count: 1}
	}
	return newMention(occurrences)
}

// newMention sorts occurrences in place, and adds up those of one feature.
func newMention(occurrences []Occurrence) Mention {
	occurrences = slices.DeleteFunc(occurrences, func(o Occurrence) bool { return o.Feature == unknown })
	slices.SortFunc(occurrences, func(a, b Occurrence) int { return cmp.Compare(a.Feature, b.Feature) })
	mention := occurrences[:0]
	for _, o := range occurrences {
		if last := len(mention) - 1; last >= 0 && mention[last].Feature == o.Feature {
			mention[last].Count += o.Count
		} else {
			mention = append(mention, o)
		}
	}
	return mention
}
