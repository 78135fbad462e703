package runner

import (
	"cmp"
	"slices"
	"strconv"

	"repro/internal/job"
	"repro/runner/internal/models/drmc"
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
	neighbours := min(s.features+s.relations, 16_000) // beyond that, N refuses
	if s.Model == "f" {
		neighbours = 0
	}
	return matrixMemory(1, 0)(s) + number*neighbours*neighbours + 100*number*3*(s.bags+s.features) + 400*s.mentions
}

func drmcMemory(s size) float64 {
	if slices.Contains(s.Params, job.Setting{Name: "engine", Value: "dense"}) {
		return number * 8 * min(s.bags*(s.features+s.relations), 1e7) // it refuses larger matrices itself
	}
	// The estimates keep 33 terms for each output.
	return s.blocks(float64(drmc.ExactRank(s.Job))) + (33*number+3*output)*s.testBags*s.relations + 200*(s.bags+s.features+s.mentions)
}

func convergedMemory(s size) float64 {
	return s.blocks(s.param("mu_rank")+s.relations) + 25*number*s.bags*s.relations + matrixMemory(3, 0)(s)
}

// blocks is the memory of a search for some singular vectors, on both sides of the matrix.
func (s size) blocks(vectors float64) float64 {
	return number * min(1.3*vectors, s.bags, s.features+s.relations) * (5*s.bags + 2*s.features)
}

// param returns a numeric parameter, or 0 if it is yet to be chosen.
func (s size) param(name string) (value float64) {
	for _, setting := range s.Params {
		if setting.Name == name {
			value, _ = strconv.ParseFloat(setting.Value, 64)
		}
	}
	return value
}

// estimate returns the seconds and the bytes that a job takes on one core, apart from its data.
func (m model) estimate(j job.Job, d *job.Data) (seconds float64, bytes int64) {
	s := sizeOf(j, d)
	share := cmp.Or(j.Condition.TrainShare, 1)
	return m.cost * s.scale() * share, int64(m.memory(s))
}

// dataMemory is that of a corpus, with the tasks of a few values of θ.
func dataMemory(d *job.Data) int64 {
	return int64(150*d.Features + 600*(d.Train.Mentions+d.Test.Mentions) + 400*(d.Train.Bags+d.Test.Bags))
}
