package uschema

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"repro/baselines/internal/gradcheck"
	"repro/dataset"
)

func smallTask() *dataset.Task {
	bag := func(head, tail string, features ...int32) (b dataset.Bag) {
		for _, f := range features {
			b.Mentions = append(b.Mentions, dataset.Mention{{Feature: f, Count: 1}})
		}
		b.Head, b.Tail = head, tail
		return b
	}
	return &dataset.Task{
		Train: []dataset.Example{{Bag: bag("a", "b", 0, 1), Labels: []int32{0}}, {Bag: bag("c", "d", 2)}},
		Test:  []dataset.Bag{bag("a", "e", 1, 2)}, Relations: []string{"r"}, Features: 3,
	}
}

func TestAStepFollowsTheGradientOfBPR(t *testing.T) {
	const column, better = 3, 0
	for _, worse := range []int32{1, 2} { // pair 2 shares an entity and a feature with pair 0
		p, rng := Params{Dimensions: 5, LearningRate: 0.1}, rand.New(rand.NewPCG(1, 1))
		cells := newMatrix(smallTask())
		s := &sample{column: column, better: cells.pairs[better], worse: cells.pairs[worse]}
		m, err := p.newModel(cells, parts{true, true, true}, rng)
		if err != nil {
			t.Fatal(err)
		}
		latent, heads, tails := m.terms[1].(*bilinear), m.terms[2].(*bilinear), m.terms[3].(*bilinear)
		// The weight of a column on itself is no parameter.
		tables := [][]float64{
			m.terms[0].(*neighbourhood).weights.at(column)[:column],
			latent.columns.data, latent.items.data,
			heads.columns.data, tails.columns.data, heads.items.data,
		}
		logLikelihood := func(x []float64) float64 {
			for _, table := range tables {
				x = x[copy(table, x):]
			}
			return -math.Log1p(math.Exp(m.score(column, &s.worse) - m.score(column, &s.better)))
		}
		before := slices.Concat(tables...)
		floats.Scale(50, before)
		logLikelihood(before)
		m.step(s)
		moved := slices.Concat(tables...)
		floats.Sub(moved, before)
		floats.Scale(1/p.LearningRate, moved)
		gradcheck.Compare(t, moved, logLikelihood, before)
	}
}

func TestNFERefusesDataWithoutEntities(t *testing.T) {
	task := smallTask()
	task.Test[0].Head = ""
	if _, err := Defaults().PredictNFE(t.Context(), task, 1); err == nil || !strings.Contains(err.Error(), "ids of the entities") {
		t.Error(err)
	}
}
