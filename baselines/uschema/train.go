package uschema

import (
	"context"
	"math"
	"math/rand/v2"
)

// A step of SGD does little arithmetic on numbers that lie anywhere in hundreds of megabytes, so it would mostly wait
// for memory. But which numbers it needs depends only on the random draws. So those are made many at a time,
// and the CPU is told to fetch what a step needs while it computes the steps before. No result changes by a bit.

// sample is what one step learns from: that a column suits one pair better than another.
type sample struct {
	column        int32
	better, worse pair
}

// pair has all that the terms look up about a row of the matrix.
type pair struct {
	// items has its own number, and those of its head and its tail if the model has entities.
	items [3]int32
	// observed has its columns, ascending.
	observed []int32
}

// The positions in pair.items.
const (
	itself = iota
	head
	tail
)

func (m model) train(ctx context.Context, cells *matrix, steps int, rng *rand.Rand) error {
	const (
		stepsAtOnce = 256
		ahead       = 2
	)
	room := make([]sample, stepsAtOnce)
	for ; steps > 0; steps -= stepsAtOnce {
		if err := ctx.Err(); err != nil {
			return err
		}
		samples := room[:min(steps, stepsAtOnce)]
		cells.draw(samples, rng)
		for i := -ahead; i < len(samples); i++ {
			if i+ahead < len(samples) {
				for _, t := range m.terms {
					t.prefetch(&samples[i+ahead])
				}
			}
			if i >= 0 {
				m.step(&samples[i])
			}
		}
	}
	return nil
}

// step ascends log σ(d) for d = score(column, better) − score(column, worse). Its slope in d is 1/(1 + eᵈ).
func (m model) step(s *sample) {
	gain := m.rate / (1 + math.Exp(m.score(s.column, &s.better)-m.score(s.column, &s.worse)))
	for _, t := range m.terms {
		t.ascend(s, gain)
	}
}
