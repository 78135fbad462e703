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
	pairs   []pair
	columns int
	// facts leaves out the columns that every pair has, which have nothing to rank.
	facts []cell
	// entities counts the heads and tails of all pairs. It is 0 unless every pair names its own.
	entities int
}

type cell struct{ column, pair int32 }

func newMatrix(task *dataset.Task) *matrix {
	m := &matrix{columns: task.Features + len(task.Relations)}
	rows := linear.Rows(task)
	var bags []dataset.Bag
	for i, example := range task.Train {
		bags = append(bags, example.Bag)
		for _, relation := range example.Labels {
			rows[i] = append(rows[i], int32(task.Features)+relation)
		}
	}
	counts := make([]int, m.columns)
	together := slices.Concat(rows...) // one array takes less of the CPU's cache than many
	for i, row := range rows {
		m.pairs = append(m.pairs, pair{items: [3]int32{itself: int32(i)}, observed: together[:len(row)]})
		together = together[len(row):]
		for _, column := range row {
			m.facts = append(m.facts, cell{column: column, pair: int32(i)})
			counts[column]++
		}
	}
	m.facts = slices.DeleteFunc(m.facts, func(c cell) bool { return counts[c.column] == len(rows) })
	m.numberEntities(append(bags, task.Test...))
	return m
}

// numberEntities takes the bag of each pair.
func (m *matrix) numberEntities(bags []dataset.Bag) {
	ids := make(map[string]int32)
	id := func(name string) int32 {
		if _, known := ids[name]; !known {
			ids[name] = int32(len(ids))
		}
		return ids[name]
	}
	for i, bag := range bags {
		m.pairs[i].items[head] = id(bag.Head)
		m.pairs[i].items[tail] = id(bag.Tail)
	}
	if _, unnamed := ids[""]; !unnamed {
		m.entities = len(ids)
	}
}

// draw fills each sample with an observed cell, and with a pair that does not have that cell's column.
func (m *matrix) draw(samples []sample, rng *rand.Rand) {
	for i := range samples {
		fact := m.facts[rng.IntN(len(m.facts))]
		worse := &m.pairs[rng.IntN(len(m.pairs))]
		for worse.has(fact.column) {
			worse = &m.pairs[rng.IntN(len(m.pairs))]
		}
		samples[i] = sample{column: fact.column, better: m.pairs[fact.pair], worse: *worse}
	}
}

func (p *pair) has(column int32) bool {
	// In a short row, the branches of a binary search cost more than the comparisons that they save.
	const short = 32
	if len(p.observed) <= short {
		return slices.Contains(p.observed, column)
	}
	_, found := slices.BinarySearch(p.observed, column)
	return found
}
