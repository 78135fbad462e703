package svm

import (
	"slices"

	"repro/dataset"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/text/direction"
	"repro/internal/text/lexical"
)

// twins ties pairs of weights together. That the head is "Oslo" speaks for born_in(e2,e1) just as much
// as it speaks for born_in(e1,e2) that the tail is. So the two share one weight, which learns from both.
type twins struct {
	// features has the mirror of each column, and relations the reverse of each relation, or none.
	features, relations []int
	// reversed is room for a number for each relation.
	reversed []float64
}

const none = -1

// findTwins returns nil if no relation has a reverse, or no feature a mirror.
func findTwins(task *dataset.Task) *twins {
	t := &twins{
		features:  append(partners(task.FeatureNames, lexical.Mirror), none), // the last column is the constant
		relations: partners(task.Relations, direction.Reverse),
		reversed:  make([]float64, len(task.Relations)),
	}
	exists := func(partner int) bool { return partner != none }
	if !slices.ContainsFunc(t.features, exists) || !slices.ContainsFunc(t.relations, exists) {
		return nil
	}
	return t
}

// partners returns, for each name, the position of the name that partnerOf gives it.
func partners(names []string, partnerOf func(string) (string, bool)) []int {
	positions := make(map[string]int, len(names))
	for i, name := range names {
		positions[name] = i
	}
	found := slices.Repeat([]int{none}, len(names))
	for i, name := range names {
		partner, hasOne := partnerOf(name)
		if position, listed := positions[partner]; hasOne && listed {
			found[i] = position
		}
	}
	return found
}

// follow gives each twin of a bag's weights the change that those have just had, so that twins stay equal.
func (t *twins) follow(w dense.Matrix, columns []int32, values, change []float64) {
	for r, reverse := range t.relations {
		if reverse != none {
			t.reversed[reverse] = change[r]
		}
	}
	for e, column := range columns {
		if mirror := t.features[column]; mirror != none {
			kernel.Axpy(values[e], t.reversed, w.Row(mirror))
		}
	}
}
