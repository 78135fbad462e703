package runner

import (
	"slices"

	"repro/internal/drmc"
	"repro/internal/job"
)

// The estimates below were fitted to NYT'10, GIDS and synthetic corpora of up
// to 200,000 bags. They order and admit work, and never change a result.

// size is what the time and the memory of a job grow with.
type size struct {
	job.Job
	bags, testBags, mentions, features, relations float64
}

func sizeOf(j job.Job, d *job.Data) size {
	s := size{
		Job: j, bags: float64(d.Train.Bags + d.Test.Bags), testBags: float64(d.Test.Bags), mentions: float64(d.Train.Mentions),
		features: float64(d.Survey.At(j.Theta).Features), relations: float64(d.Relations),
	}
	if j.Kind == job.Fold {
		s.bags, s.testBags = float64(d.Train.Bags), float64(d.Train.Bags/j.Folds)
	}
	return s
}

// scale is 1 for NYT'10 at θ = 5, on which a model's cost is about its seconds.
func (s size) scale() float64 { return (s.bags + s.mentions/10 + s.features/10) / 9700 }

const (
	number = 8.0 // bytes
	// output has room for a prediction, and for its copies on the way to the cache.
	output = 80.0
)

// matrixMemory is that of a model with a few matrices of each kind.
func matrixMemory(perFeatureAndRelation, perMentionAndRelation float64) func(size) float64 {
	return func(s size) float64 {
		return (s.relations+1)*(number*(perFeatureAndRelation*s.features+perMentionAndRelation*s.mentions)+output*s.testBags) + 200*(s.bags+s.features+s.mentions)
	}
}

// factorMemory is that of the universal-schema models: vectors of 100 numbers, and weights between columns.
func factorMemory(s size) float64 {
	return matrixMemory(1, 0)(s) + 100*number*3*(s.bags+s.features) + 400*s.mentions
}

func drmcMemory(s size) float64 {
	if slices.Contains(s.Params, job.Setting{Name: "engine", Value: "dense"}) {
		return number * 8 * min(s.bags*(s.features+s.relations), 1e7) // it refuses larger matrices itself
	}
	// The blocks of the basis, on each side of the matrix, and the terms of the estimates.
	width := min(1.3*float64(drmc.ExactRank(s.Job)), s.bags, s.features+s.relations)
	return number*width*(5*s.bags+2*s.features) + (33*number+3*output)*s.testBags*s.relations + 200*(s.bags+s.features+s.mentions)
}

// estimate returns the seconds and the bytes that a job takes on one core, apart from its data.
func (m model) estimate(j job.Job, d *job.Data) (seconds float64, bytes int64) {
	s := sizeOf(j, d)
	return m.cost * s.scale(), int64(m.memory(s))
}

// dataMemory is that of a corpus, with the tasks of a few values of θ.
func dataMemory(d *job.Data) int64 {
	return int64(150*d.Features + 600*(d.Train.Mentions+d.Test.Mentions) + 400*(d.Train.Bags+d.Test.Bags))
}
