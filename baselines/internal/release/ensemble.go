package release

import (
	"slices"

	"repro/baselines/internal/softmax"
	"repro/dataset"
	"repro/internal/kernel"
)

// FoldExamples returns every mention, as the model of fold k first learns from
// it: labelled with equal shares of its bag's relations, or as NIL, or without
// classes if its bag is in that fold.
func FoldExamples(bags []dataset.Example, classes Classes, k, folds int) []softmax.Example {
	var examples []softmax.Example
	for i, bag := range bags {
		labels := bag.Labels
		if Fold(i, len(bags), folds) == k {
			labels = nil
		} else if len(labels) == 0 {
			labels = []int32{int32(classes.Nil)}
		}
		for _, mention := range bag.Mentions {
			examples = append(examples, softmax.Example{Mention: mention, Classes: labels})
		}
	}
	return examples
}

// Vote is a relation that won some mentions of a bag, with the noisy-or of its probabilities in those.
type Vote struct {
	Relation int32
	Score    float64
}

// Votes labels each mention by the mean probabilities of the models, and
// returns the relations that won any, ascending.
func Votes(models []softmax.Model, classes Classes, bag dataset.Bag) []Vote {
	missed := slices.Repeat([]float64{1}, classes.Count())
	won := make([]bool, classes.Count())
	mean, p := make([]float64, classes.Count()), make([]float64, classes.Count())
	for _, mention := range bag.Mentions {
		clear(mean)
		for _, model := range models {
			model.Scores(mention, p)
			softmax.Normalize(p)
			kernel.Axpy(1, p, mean)
		}
		winner := classes.Best(mean)
		won[winner] = true
		missed[winner] *= 1 - mean[winner]/float64(len(models))
	}
	var votes []Vote
	for r := range classes.Nil {
		if won[r] {
			votes = append(votes, Vote{int32(r), 1 - missed[r]})
		}
	}
	return votes
}
