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

// Corpus is a data set in two or three splits.
type Corpus struct {
	Train, Test []Example
	// Dev is the split on which choices are made, if there is one. Its labels from Learnable
	// on are positions in DevRelations, so that nothing in it depends on the test labels.
	Dev          []Example
	DevRelations []string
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
	// Foreign counts the last of the Relations, if those are known only from files of predictions.
	Foreign int
	// Judged is set if judgements have replaced the test labels.
	Judged *Judged
	// NA has the data set's own spellings of "no relation".
	NA    []string
	Flaws Flaws
}

// Negatives says which splits keep their bags that have no relation.
type Negatives struct {
	Train bool `json:"train"`
	Test  bool `json:"test"`
}

// Select returns the corpus without the negative bags that keep leaves out. The dev split follows the test split.
func (c *Corpus) Select(keep Negatives) *Corpus {
	selected := *c
	if !keep.Train {
		selected.Train = slices.DeleteFunc(slices.Clone(c.Train), isNegative)
	}
	if !keep.Test {
		selected.Test = slices.DeleteFunc(slices.Clone(c.Test), isNegative)
		selected.Dev = slices.DeleteFunc(slices.Clone(c.Dev), isNegative)
	}
	return &selected
}

func isNegative(e Example) bool { return len(e.Labels) == 0 }

// orderRelations puts the learnable relations first and sorts by name, so that
// what a model sees depends neither on test labels nor on a file's numbering.
// It drops the relations that no bag has.
func (c *Corpus) orderRelations() {
	names := c.Relations
	learnable := usedIn(c.Train, len(names))
	for label := range learnable {
		learnable[label] = learnable[label] || c.Fixed || c.TestOnly
		if learnable[label] {
			c.Learnable++
		}
	}
	renumber(c.Train, names, learnable)
	c.Relations = renumber(c.Test, names, learnable)
	if c.Dev != nil {
		c.DevRelations = renumber(c.Dev, names, learnable)
	}
}

// usedIn says for each label whether one of the examples has it.
func usedIn(examples []Example, labels int) []bool {
	used := make([]bool, labels)
	for _, e := range examples {
		for _, label := range e.Labels {
			used[label] = true
		}
	}
	return used
}

// renumber gives a split's labels the order of the names that it returns: the learnable ones, and then its own.
func renumber(split []Example, names []string, learnable []bool) []string {
	var first, rest []int
	for label, used := range usedIn(split, len(names)) {
		if learnable[label] {
			first = append(first, label)
		} else if used {
			rest = append(rest, label)
		}
	}
	byName := func(a, b int) int { return cmp.Compare(names[a], names[b]) }
	slices.SortFunc(first, byName)
	slices.SortFunc(rest, byName)
	order := slices.Concat(first, rest)
	renumbered, ordered := make([]int32, len(names)), make([]string, len(order))
	for to, from := range order {
		renumbered[from] = int32(to)
		ordered[to] = names[from]
	}
	var arena listArena[int32]
	for i := range split {
		labels := arena.keep(split[i].Labels)
		split[i].Labels = labels
		for k, label := range labels {
			labels[k] = renumbered[label]
		}
		slices.Sort(labels)
		split[i].Labels = slices.Compact(labels)
	}
	return ordered
}
