// Package dataset reads bags of mentions, splits them, and filters their
// features into the task that a model sees.
package dataset

import (
	"cmp"
	"slices"
	"strings"
)

// Occurrence says how often a mention lists a feature.
type Occurrence struct {
	Feature int32
	Count   float32
}

// Mention is one sentence about an entity pair: its features, ascending, each once.
type Mention []Occurrence

// Bag is everything known about one entity pair, apart from its relations.
type Bag struct {
	ID string
	// Head and Tail identify the entities, where the format has them.
	Head, Tail string
	Mentions   []Mention
	// Sentences has the text of each mention, where the format has any.
	Sentences []Sentence
}

// Sentence is the text of a mention, with the entities' names in it. Any of them may be empty.
type Sentence struct{ Text, Head, Tail string }

// Features lists, ascending, the features that any mention of the bag has.
func (b Bag) Features() []int32 { return slices.Clone(b.AppendFeatures(nil)) }

// AppendFeatures is Features in the storage of an empty list.
func (b Bag) AppendFeatures(features []int32) []int32 {
	for _, mention := range b.Mentions {
		for _, o := range mention {
			features = append(features, o.Feature)
		}
	}
	slices.Sort(features)
	return slices.Compact(features)
}

// Example is a bag with its relations, ascending. A negative (NA) bag has none.
type Example struct {
	Bag
	Labels []int32
}

// Corpus is a data set in two splits.
type Corpus struct {
	Train, Test []Example
	// Relations names the labels. The first Learnable are those that a model
	// may output, in name order; the others occur only in the test split.
	Relations []string
	Learnable int
	Features  []string
	// Fixed marks a ready-made matrix: all its label columns are learnable,
	// and θ = 1 keeps all its feature columns, whether training uses them or not.
	Fixed bool
	Flaws Flaws
}

// Negatives says which splits keep their bags that have no relation.
type Negatives struct {
	Train bool `json:"train"`
	Test  bool `json:"test"`
}

// Select returns the corpus without the negative bags that keep leaves out.
func (c *Corpus) Select(keep Negatives) *Corpus {
	selected := *c
	if !keep.Train {
		selected.Train = slices.DeleteFunc(slices.Clone(c.Train), isNegative)
	}
	if !keep.Test {
		selected.Test = slices.DeleteFunc(slices.Clone(c.Test), isNegative)
	}
	return &selected
}

func isNegative(e Example) bool { return len(e.Labels) == 0 }

// orderRelations puts the learnable relations first and sorts by name, so that
// what a model sees depends neither on test labels nor on a file's numbering.
// It drops the relations that no bag has.
func (c *Corpus) orderRelations() {
	const inTraining, inTestOnly, unused = -2, -1, 0
	use := make([]int, len(c.Relations))
	mark := func(examples []Example, as int) {
		for _, e := range examples {
			for _, label := range e.Labels {
				use[label] = min(use[label], as)
			}
		}
	}
	mark(c.Train, inTraining)
	mark(c.Test, inTestOnly)
	var order []int
	for label := range use {
		if c.Fixed {
			use[label] = inTraining
		}
		if use[label] == inTraining {
			c.Learnable++
		}
		if use[label] != unused {
			order = append(order, label)
		}
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(use[a], use[b]), cmp.Compare(c.Relations[a], c.Relations[b]))
	})
	renumbered, names := make([]int32, len(use)), make([]string, len(order))
	for to, from := range order {
		renumbered[from], names[to] = int32(to), c.Relations[from]
	}
	c.Relations = names
	for _, split := range [][]Example{c.Train, c.Test} {
		for i := range split {
			labels := split[i].Labels
			for k, label := range labels {
				labels[k] = renumbered[label]
			}
			slices.Sort(labels)
			split[i].Labels = slices.Compact(labels)
		}
	}
}

// vocabulary numbers names by first appearance.
type vocabulary struct {
	names []string
	ids   map[string]int32
	// A closed vocabulary gives new names the id unknown. It counts both kinds.
	closed       bool
	hits, misses int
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
		name = string([]byte(name)) // a copy, or it would keep its whole line alive
		id = int32(len(v.names))
		v.ids[name], v.names = id, append(v.names, name)
	}
	return id
}

// idOfBytes is id without a copy of a name that is known.
func (v *vocabulary) idOfBytes(name []byte) int32 {
	if id, ok := v.ids[string(name)]; ok {
		v.hits++
		return id
	}
	return v.id(strings.ToValidUTF8(string(name), "\ufffd"))
}

// mention counts how often each feature is listed.
func (v *vocabulary) mention(features []string) Mention {
	occurrences := make([]Occurrence, len(features))
	for i, name := range features {
		occurrences[i] = Occurrence{v.id(name), 1}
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
