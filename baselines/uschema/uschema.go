// Package uschema has the universal-schema models N, F, NF and NFE (Riedel, Yao,
// McCallum and Marlin, 2013). Rows are entity pairs, training and test alike,
// and columns are features and relations together. They are trained by SGD on
// the BPR loss, which orders the pairs within each column.
package uschema

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"repro/dataset"
	"repro/internal/settings/param"
	"repro/metrics"
)

// Params set up all four models.
type Params struct {
	Dimensions   int     `json:"dimensions" range:"[1,1e4]" doc:"length of the vectors of F and E"`
	Epochs       int     `json:"epochs" range:"[1,1e6]" doc:"each draws as many observed cells as there are"`
	LearningRate float64 `json:"learning_rate" range:"(0,1]" doc:"step size of SGD; it was not published, so the default is ours"`
	VectorL2     float64 `json:"vector_l2" range:"[0,1)" doc:"L2 weight on the vectors that a step touches"`
	WeightL2     float64 `json:"weight_l2" range:"[0,1)" doc:"L2 weight on the weights of N that a step touches"`
}

// Defaults returns the published settings.
func Defaults() Params {
	return Params{Dimensions: 100, Epochs: 1000, LearningRate: 0.05, VectorL2: 0.01, WeightL2: 0.1}
}

// parts says which terms a model's score has.
type parts struct{ neighbourhood, latent, entities bool }

// PredictN scores a cell by weights from the pair's other observed columns.
func (p Params) PredictN(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	return p.predict(ctx, task, seed, parts{neighbourhood: true})
}

// PredictF scores a cell by the product of its column's and its pair's vectors.
func (p Params) PredictF(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	return p.predict(ctx, task, seed, parts{latent: true})
}

// PredictNF adds N and F.
func (p Params) PredictNF(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	return p.predict(ctx, task, seed, parts{neighbourhood: true, latent: true})
}

// PredictNFE adds to NF how well each entity suits its side of the column.
func (p Params) PredictNFE(ctx context.Context, task *dataset.Task, seed int64) ([]metrics.Prediction, error) {
	return p.predict(ctx, task, seed, parts{neighbourhood: true, latent: true, entities: true})
}

func (p Params) predict(ctx context.Context, task *dataset.Task, seed int64, use parts) ([]metrics.Prediction, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(uint64(seed), 0))
	cells := newMatrix(task)
	m, err := p.newModel(cells, use, rng)
	if err != nil {
		return nil, err
	}
	if err := m.train(ctx, cells, p.Epochs*len(cells.facts), rng); err != nil {
		return nil, err
	}
	relations := len(task.Relations)
	scores := make([]float64, 0, len(task.Test)*relations)
	for i := range task.Test {
		for r := range relations {
			score := m.score(int32(task.Features+r), &cells.pairs[len(task.Train)+i])
			if math.IsNaN(score) {
				return nil, errors.New("SGD diverged; lower learning_rate")
			}
			scores = append(scores, score)
		}
	}
	return metrics.Cells(scores, relations), nil
}

// term is one part of the score.
type term interface {
	score(column int32, p *pair) float64
	// prefetch asks the CPU for the numbers that a sample touches.
	prefetch(s *sample)
	// ascend adds gain times the gradient of score(column, better) − score(column, worse),
	// and decays what it touches.
	ascend(s *sample, gain float64)
}

// model scores a cell by the sum of its terms.
type model struct {
	terms []term
	rate  float64
}

func (p Params) newModel(cells *matrix, use parts, rng *rand.Rand) (model, error) {
	m := model{rate: p.LearningRate}
	if use.neighbourhood {
		n, err := newNeighbourhood(cells, 1-p.LearningRate*p.WeightL2, rng)
		if err != nil {
			return m, err
		}
		m.terms = append(m.terms, n)
	}
	keep := 1 - p.LearningRate*p.VectorL2
	vectors := func(n int) vectorTable { return newVectorTable(n, p.Dimensions, rng) }
	if use.latent {
		latent := &bilinear{columns: vectors(cells.columns), items: vectors(len(cells.pairs)), item: itself, keep: keep}
		m.terms = append(m.terms, latent)
	}
	if use.entities {
		if cells.entities == 0 {
			return m, errors.New("nfe needs the ids of the entities, and this data has none")
		}
		// An entity has one vector, whichever side it is on. A column has one for each side.
		entities := vectors(cells.entities)
		for _, side := range []int{head, tail} {
			term := &bilinear{columns: vectors(cells.columns), items: entities, item: side, keep: keep}
			m.terms = append(m.terms, term)
		}
	}
	return m, nil
}

func (m model) score(column int32, p *pair) (sum float64) {
	for _, t := range m.terms {
		sum += t.score(column, p)
	}
	return sum
}
