package softmax

import (
	"encoding/binary"
	"math"

	"repro/dataset"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/sparse"
)

// Mentions are the inputs of fits, reduced without changing any optimum: equal
// mentions share a row of x, and features that always occur together share a column.
type Mentions struct {
	x, xt *sparse.Matrix
	// row leads from a mention to x, and column from a feature.
	row    []int32
	column []sparse.Merged
}

// NewMentions takes the number of features. Fits can share what it returns.
func NewMentions(mentions []dataset.Mention, features int) *Mentions {
	m := new(Mentions)
	x := sparse.New(features)
	rowOf := make(map[string]int32)
	var key []byte
	for _, mention := range mentions {
		key = key[:0]
		for _, o := range mention {
			key = binary.LittleEndian.AppendUint64(key, uint64(o.Feature)<<32|uint64(math.Float32bits(o.Count)))
		}
		row, ok := rowOf[string(key)]
		if !ok {
			row = int32(x.Rows())
			rowOf[string(key)] = row
			for _, o := range mention {
				x.Append(o.Feature, float64(o.Count))
			}
			x.EndRow()
		}
		m.row = append(m.row, row)
	}
	m.xt, m.column = x.T().MergeParallelRows()
	m.x = m.xt.T()
	return m
}

// model spreads the weights of the columns over their features.
func (m *Mentions) model(w []float64, classes int) Model {
	model := Model{Classes: classes, Weights: make([]float64, len(m.column)*classes)}
	for feature, c := range m.column {
		if c.Share > 0 {
			kernel.Axpy(c.Share, w[int(c.Into)*classes:][:classes], model.Row(int32(feature)))
		}
	}
	return model
}
