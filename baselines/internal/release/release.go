// Package release has the conventions of the 2012 MIML-RE release (Surdeanu et
// al.) that Mintz++, MultiR and MIML share. Results hang on them, so they are
// kept even where they look accidental.
package release

import (
	"errors"
	"fmt"
	"slices"

	"repro/dataset"
)

// Shuffle is the release's shuffle: it never leaves an item in its place, and
// draws from Java's generator. The release numbers its shuffles from 0; the
// spec's default seed of 1 gives just those.
func Shuffle[T any](items []T, seed int64, number int) {
	const seedStride = 1_000_003
	rng := newJavaRandom((seed-1)*seedStride + int64(number))
	for j := len(items) - 1; j > 0; j-- {
		k := rng.below(int64(j))
		items[j], items[k] = items[k], items[j]
	}
}

// Shuffled returns the training bags in the order that every method starts from.
func Shuffled(task *dataset.Task, seed int64) []dataset.Example {
	bags := slices.Clone(task.Train)
	Shuffle(bags, seed, 1)
	return bags
}

// javaRandom is the state of java.util.Random, a linear congruential generator of 48 bits.
type javaRandom int64

const (
	javaMultiplier = 0x5DEECE66D
	javaIncrement  = 11
	javaStateBits  = 48
	javaMask       = 1<<javaStateBits - 1
	// A draw is this many of the state's highest bits.
	javaDrawBits = 31
)

func newJavaRandom(seed int64) javaRandom { return javaRandom((seed ^ javaMultiplier) & javaMask) }

// below is Java's nextInt(n).
func (r *javaRandom) below(n int64) int64 {
	for {
		*r = (*r*javaMultiplier + javaIncrement) & javaMask
		u := int64(*r) >> (javaStateBits - javaDrawBits)
		if n&(n-1) == 0 { // a power of two takes the draw's highest bits
			return (n * u) >> javaDrawBits
		}
		// A draw in the last, incomplete run of n numbers would favour the low ones, so it is taken again.
		if u-u%n+n-1 < 1<<javaDrawBits {
			return u % n
		}
	}
}

// Fold returns the fold of an item. Folds are runs of equal length, and the last takes what is left.
func Fold(item, items, folds int) int { return min(item/(items/folds), folds-1) }

// CheckFolds refuses bags that cannot be cut into folds whose models all see a relation.
func CheckFolds(bags []dataset.Example, folds int) error {
	if len(bags) < folds {
		return fmt.Errorf("%d training bags cannot fill %d folds", len(bags), folds)
	}
	// Each model leaves one fold out, so two folds must have a relation.
	var withRelation []int
	for i, bag := range bags {
		if len(bag.Labels) > 0 && len(bag.Mentions) > 0 {
			withRelation = append(withRelation, Fold(i, len(bags), folds))
		}
	}
	if len(slices.Compact(withRelation)) < 2 {
		return errors.New("too few training bags have a relation: the model of one fold would see none")
	}
	return nil
}

// Classes are the labels of mentions: the relations, and then NIL.
type Classes struct {
	// Nil is the number of NIL, and so the number of relations.
	Nil int
	// byName has the classes in the release's order, in which NIL is spelt _NR.
	byName []int
	// numbers is 0, 1, 2, …, for Alone to take slices of.
	numbers []int32
}

// NewClasses takes the relations' names in ascending order.
func NewClasses(relations []string) Classes {
	c := Classes{Nil: len(relations)}
	for r := range relations {
		c.byName = append(c.byName, r)
	}
	for class := range c.Count() {
		c.numbers = append(c.numbers, int32(class))
	}
	at, _ := slices.BinarySearch(relations, "_NR")
	c.byName = slices.Insert(c.byName, at, c.Nil)
	return c
}

// Count is the number of classes.
func (c Classes) Count() int { return c.Nil + 1 }

// Alone returns a list of one class, without allocating.
func (c Classes) Alone(class int32) []int32 { return c.numbers[class : class+1 : class+1] }

// Relations lists the relations among the classes of some mentions, ascending and each once.
func Relations(mentions []int32, nilClass int32) []int32 {
	classes := slices.Compact(slices.Sorted(slices.Values(mentions)))
	return slices.DeleteFunc(classes, func(class int32) bool { return class == nilClass })
}

// Best returns the class with the highest score, the first by name in a tie.
func (c Classes) Best(scores []float64) int {
	best := c.byName[0]
	for _, class := range c.byName[1:] {
		if scores[class] > scores[best] {
			best = class
		}
	}
	return best
}
