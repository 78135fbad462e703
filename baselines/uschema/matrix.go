package uschema

import (
	"math/rand/v2"
	"slices"

	"repro/dataset"
	"repro/internal/job/linear"
)

// matrix holds the observed cells: the ones of X, and of the training rows of Y.
type matrix struct {
	// The pairs are the training bags and then the test bags. The columns are the features and then the relations.
	bags    []dataset.Bag
	columns int
	// rows has the observed columns of each pair, ascending.
	rows [][]int32
	// facts leaves out the columns that every pair has, which have nothing to rank.
	facts []cell
}

type cell struct{ column, pair int32 }

func newMatrix(task *dataset.Task) *matrix {
	m := &matrix{columns: task.Features + len(task.Relations), rows: linear.Rows(task)}
	for pair, example := range task.Train {
		m.bags = append(m.bags, example.Bag)
		for _, relation := range example.Labels {
			m.rows[pair] = append(m.rows[pair], int32(task.Features)+relation)
		}
	}
	m.bags = append(m.bags, task.Test...)
	counts := make([]int, m.columns)
	for pair, row := range m.rows {
		for _, column := range row {
			m.facts = append(m.facts, cell{column: column, pair: int32(pair)})
			counts[column]++
		}
	}
	m.facts = slices.DeleteFunc(m.facts, func(c cell) bool { return counts[c.column] == len(m.rows) })
	return m
}

// unobserved draws a pair that does not have the column.
func (m *matrix) unobserved(column int32, rng *rand.Rand) int32 {
	for {
		pair := rng.IntN(len(m.rows))
		if _, observed := slices.BinarySearch(m.rows[pair], column); !observed {
			return int32(pair)
		}
	}
}

// entities numbers the two entities of each pair, if every pair names them.
func (m *matrix) entities() (heads, tails []int32, count int, ok bool) {
	ids := make(map[string]int32)
	id := func(name string) int32 {
		if _, known := ids[name]; !known {
			ids[name] = int32(len(ids))
		}
		return ids[name]
	}
	for _, bag := range m.bags {
		heads = append(heads, id(bag.Head))
		tails = append(tails, id(bag.Tail))
	}
	_, unnamed := ids[""]
	return heads, tails, len(ids), !unnamed
}
