package dataset

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Task is all that a model gets. Its test bags have no labels.
type Task struct {
	Train []Example
	Test  []Bag
	// Dev is the dev split, if there is one, with those of its labels that are
	// learnable. A model may use it to decide when to stop, but must not train on it.
	Dev []Example
	// Relations names the labels, in name order.
	Relations []string
	// Features is the number of features that the θ filter kept, and FeatureNames names them.
	Features     int
	FeatureNames []string
	// NA has the data set's own spellings of "no relation".
	NA []string
}

// FeatureCounts says how often each feature occurs in the training bags, repeats counted.
func (c *Corpus) FeatureCounts() []float64 {
	counts := make([]float64, len(c.Features))
	for _, e := range c.Train {
		for _, mention := range e.Mentions {
			for _, o := range mention {
				counts[o.Feature] += float64(o.Count)
			}
		}
	}
	return counts
}

// Task keeps the features whose count is at least theta. Mentions left without features stay.
func (c *Corpus) Task(theta int) *Task {
	counts := c.FeatureCounts()
	task := &Task{Relations: c.Relations[:c.Learnable], NA: c.NA}
	renumbered := make([]int32, len(counts))
	for feature, count := range counts {
		renumbered[feature] = unknown
		if count >= float64(theta) || c.Fixed && theta <= 1 {
			renumbered[feature] = int32(task.Features)
			task.Features++
			task.FeatureNames = append(task.FeatureNames, c.Features[feature])
		}
	}
	kept := featureFilter{renumbered: renumbered}
	for _, e := range c.Train {
		task.Train = append(task.Train, Example{Bag: kept.of(e.Bag), Labels: e.Labels})
	}
	isUnseen := func(label int32) bool { return int(label) >= c.Learnable }
	for _, e := range c.Dev {
		labels := slices.DeleteFunc(slices.Clone(e.Labels), isUnseen)
		task.Dev = append(task.Dev, Example{Bag: kept.of(e.Bag), Labels: labels})
	}
	for _, e := range c.Test {
		task.Test = append(task.Test, kept.of(e.Bag))
	}
	return task
}

// featureFilter renumbers features, and drops those that become unknown.
type featureFilter struct {
	renumbered []int32
	arena      listArena[Occurrence]
	// room holds the mention that is being filtered.
	room Mention
}

func (f *featureFilter) of(bag Bag) Bag {
	mentions := make([]Mention, len(bag.Mentions))
	for i, mention := range bag.Mentions {
		f.room = f.room[:0]
		for _, o := range mention {
			if feature := f.renumbered[o.Feature]; feature != unknown {
				f.room = append(f.room, Occurrence{Feature: feature, Count: o.Count})
			}
		}
		if len(f.room) > 0 {
			mentions[i] = f.arena.keep(f.room)
		}
	}
	bag.Mentions = mentions
	return bag
}

// Labels lists the labels of each example.
func Labels(examples []Example) [][]int32 {
	labels := make([][]int32, len(examples))
	for i, e := range examples {
		labels[i] = e.Labels
	}
	return labels
}

// Fold splits the training bags at random into folds of equal size. It returns
// the task whose test bags are fold k, counted from 0, and their hidden labels.
func (t *Task) Fold(k, folds int, seed int64) (*Task, [][]int32, error) {
	if folds > len(t.Train) {
		return nil, nil, fmt.Errorf("%d training bags cannot fill %d folds", len(t.Train), folds)
	}
	kept, hidden := split(t.Train, seed, foldStream, func(place int) bool { return place%folds == k })
	fold := &Task{Train: kept, Relations: t.Relations, Features: t.Features, FeatureNames: t.FeatureNames, NA: t.NA}
	for _, e := range hidden {
		fold.Test = append(fold.Test, e.Bag)
	}
	return fold, Labels(hidden), nil
}

// Each use of the seed has a stream of its own.
const (
	foldStream = iota + 1
	holdoutStream
	syntheticStream
	shareStream
	removalStream
)

// split holds examples out by their place in a seeded shuffle. Both parts keep their order.
func split(examples []Example, seed int64, stream uint64, holdOut func(place int) bool) (kept, held []Example) {
	rng := rand.New(rand.NewPCG(uint64(seed), stream))
	for i, place := range rng.Perm(len(examples)) {
		if holdOut(place) {
			held = append(held, examples[i])
		} else {
			kept = append(kept, examples[i])
		}
	}
	return kept, held
}
