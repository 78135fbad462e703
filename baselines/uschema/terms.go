package uschema

import (
	"fmt"
	"math/rand/v2"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
)

// vectorTable holds vectors of one length.
type vectorTable struct {
	length int
	data   []float64
}

// newVectorTable starts every number uniform in [0, 0.01), as the released code does.
func newVectorTable(count, length int, rng *rand.Rand) vectorTable {
	const largest = 0.01
	t := vectorTable{length: length, data: dense.New(count, length).Data}
	for i := range t.data {
		t.data[i] = largest * rng.Float64()
	}
	return t
}

func (t vectorTable) at(i int32) []float64 { return t.data[int(i)*t.length:][:t.length] }

// bilinear is the product of a column's vector and an item's: the pair itself for F, one of its entities for E.
type bilinear struct {
	columns, items vectorTable
	// item is the position in pair.items that the term is about.
	item int
	// keep is the share of a number that a step's decay leaves: 1 − learning rate · L2 weight.
	keep float64
}

func (b *bilinear) vectorOf(p *pair) []float64 { return b.items.at(p.items[b.item]) }

func (b *bilinear) score(column int32, p *pair) float64 {
	return kernel.Dot(b.columns.at(column), b.vectorOf(p))
}

func (b *bilinear) prefetch(s *sample) {
	kernel.Prefetch(b.columns.at(s.column))
	kernel.Prefetch(b.vectorOf(&s.better))
	kernel.Prefetch(b.vectorOf(&s.worse))
}

func (b *bilinear) ascend(s *sample, gain float64) {
	if s.better.items[b.item] == s.worse.items[b.item] { // the gradient is zero
		gain = 0
	}
	kernel.Contrast(b.keep, gain, b.columns.at(s.column), b.vectorOf(&s.better), b.vectorOf(&s.worse))
}

// neighbourhood is Σ w(column, other) over the pair's other observed columns.
type neighbourhood struct {
	weights vectorTable
	keep    float64
}

func newNeighbourhood(cells *matrix, keep float64, rng *rand.Rand) (*neighbourhood, error) {
	const mostColumns = 16_000 // 2 GB of weights
	if cells.columns > mostColumns {
		return nil, fmt.Errorf("the model N has a weight for every two columns and takes up to %d, "+
			"but there are %d; raise theta", mostColumns, cells.columns)
	}
	n := &neighbourhood{weights: newVectorTable(cells.columns, cells.columns, rng), keep: keep}
	for column := range int32(cells.columns) {
		n.weights.at(column)[column] = 0
	}
	return n, nil
}

// score relies on w(column, column) staying 0.
func (n *neighbourhood) score(column int32, p *pair) (sum float64) {
	w := n.weights.at(column)
	for _, other := range p.observed {
		sum += w[other]
	}
	return sum
}

func (n *neighbourhood) prefetch(s *sample) {
	w := n.weights.at(s.column)
	kernel.PrefetchRows(w, s.better.observed, 1)
	kernel.PrefetchRows(w, s.worse.observed, 1)
}

func (n *neighbourhood) ascend(s *sample, gain float64) {
	w := n.weights.at(s.column)
	for _, other := range s.better.observed {
		w[other] = n.keep*w[other] + gain
	}
	for _, other := range s.worse.observed {
		w[other] = n.keep*w[other] - gain
	}
	w[s.column] = 0
}
