package uschema

import (
	"fmt"
	"math/rand/v2"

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
	t := vectorTable{length: length, data: make([]float64, count*length)}
	for i := range t.data {
		t.data[i] = largest * rng.Float64()
	}
	return t
}

func (t vectorTable) at(i int32) []float64 { return t.data[int(i)*t.length:][:t.length] }

// bilinear is the product of a column's vector and an item's: the pair itself for F, one of its entities for E.
type bilinear struct {
	columns, items vectorTable
	// itemOf is nil if the items are the pairs.
	itemOf []int32
	// keep is the share of a number that a step's decay leaves: 1 − learning rate · L2 weight.
	keep float64
}

func (b *bilinear) item(pair int32) int32 {
	if b.itemOf == nil {
		return pair
	}
	return b.itemOf[pair]
}

func (b *bilinear) score(column, pair int32) float64 {
	return kernel.Dot(b.columns.at(column), b.items.at(b.item(pair)))
}

func (b *bilinear) ascend(column, better, worse int32, gain float64) {
	if b.item(better) == b.item(worse) { // the gradient is zero
		gain = 0
	}
	kernel.Contrast(b.keep, gain, b.columns.at(column), b.items.at(b.item(better)), b.items.at(b.item(worse)))
}

// neighbourhood is Σ w(column, other) over the pair's other observed columns.
type neighbourhood struct {
	rows    [][]int32
	weights vectorTable
	keep    float64
}

func newNeighbourhood(cells *matrix, keep float64, rng *rand.Rand) (*neighbourhood, error) {
	const mostColumns = 16_000 // 2 GB of weights
	if cells.columns > mostColumns {
		return nil, fmt.Errorf("the model N has a weight for every two columns and takes up to %d, "+
			"but there are %d; raise theta", mostColumns, cells.columns)
	}
	n := &neighbourhood{rows: cells.rows, weights: newVectorTable(cells.columns, cells.columns, rng), keep: keep}
	for column := range int32(cells.columns) {
		n.weights.at(column)[column] = 0
	}
	return n, nil
}

// score relies on w(column, column) staying 0.
func (n *neighbourhood) score(column, pair int32) (sum float64) {
	w := n.weights.at(column)
	for _, other := range n.rows[pair] {
		sum += w[other]
	}
	return sum
}

func (n *neighbourhood) ascend(column, better, worse int32, gain float64) {
	w := n.weights.at(column)
	for _, other := range n.rows[better] {
		w[other] = n.keep*w[other] + gain
	}
	for _, other := range n.rows[worse] {
		w[other] = n.keep*w[other] - gain
	}
	w[column] = 0
}
