// Package dataset reads bags of mentions, splits them, and filters their
// features into the task that a model sees.
package dataset

import (
	"cmp"
	"slices"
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
	// TestOnly marks a data set without a training split. The relations of its test bags are
	// then the learnable ones, and the others are those that only files of predictions have.
	TestOnly bool
	// NA has the data set's own spellings of "no relation".
	NA    []string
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
	// The uses of a relation sort in this order, and the zero value is unused.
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
		if c.Fixed || c.TestOnly {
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
		renumbered[from] = int32(to)
		names[to] = c.Relations[from]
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
