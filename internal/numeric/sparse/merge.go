package sparse

import (
	"encoding/binary"
	"math"
)

// Merged says that a row is Share times row Into of the merged matrix. Share is 0 for an empty row.
type Merged struct {
	Into  int32
	Share float64
}

// MergeParallelRows replaces rows that are positive multiples of each other by
// one row with their total squared length, so that mᵀ·m stays the same. Under
// an L2 penalty, features merged in this way give the same fit with fewer weights.
func (m *Matrix) MergeParallelRows() (*Matrix, []Merged) {
	var (
		merged  = make([]Merged, m.Rows())
		groupOf = make(map[string]int32)
		first   []int     // the first row of each group
		squares []float64 // for each group, the sum of the squares of its rows' first values
		key     []byte
	)
	for i := range m.Rows() {
		index, values := m.Row(i)
		if len(index) == 0 {
			continue
		}
		// Parallel rows are equal once each is divided by its first value.
		key = key[:0]
		for e, j := range index {
			key = binary.LittleEndian.AppendUint32(key, uint32(j))
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(values[e]/values[0]))
		}
		group, ok := groupOf[string(key)]
		if !ok {
			group = int32(len(first))
			groupOf[string(key)] = group
			first = append(first, i)
			squares = append(squares, 0)
		}
		merged[i] = Merged{Into: group, Share: values[0]} // divided below, when the group is complete
		squares[group] += values[0] * values[0]
	}
	out := New(m.Cols)
	for group, i := range first {
		index, values := m.Row(i)
		for e, j := range index {
			out.Append(j, values[e]/values[0]*math.Sqrt(squares[group]))
		}
		out.EndRow()
	}
	for i, row := range merged {
		if row.Share != 0 {
			merged[i].Share /= math.Sqrt(squares[row.Into])
		}
	}
	return out, merged
}
