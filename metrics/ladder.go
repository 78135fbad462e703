package metrics

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
)

// ladder holds the distinct scores of the correct outputs, ascending. Placing
// the others among those is much quicker than sorting them all.
type ladder []float64

func newLadder(predictions []Prediction, gold Gold) ladder {
	var scores ladder
	for _, p := range predictions {
		if gold.Has(p) {
			scores = append(scores, p.Score)
		}
	}
	slices.Sort(scores)
	return slices.Compact(scores)
}

// Each score of a ladder is a rung, and has three slots: for the outputs between
// it and the rung above, and for the wrong and the correct outputs with that very
// score. Slots count from the top rung down, and one more lies below all rungs.
const (
	aboveRung = iota
	wrongOnRung
	correctOnRung
	slotsPerRung
)

func (l ladder) slots() int { return slotsPerRung*len(l) + 1 }

// rungIndex tells from the first bits of a score between which rungs it lies. Most
// scores are near 0, where rungs are few, so that mostly leaves nothing to search.
type rungIndex struct {
	// lower counts, for each bucket of scores, the rungs in lower buckets.
	lower []int32
	shift uint
}

// index makes about one bucket for every few searches, so that it is worth its making.
func (l ladder) index(searches int) rungIndex {
	const mostBits = 16
	kept := min(bits.Len(uint(searches/4)), mostBits)
	x := rungIndex{lower: make([]int32, 1<<kept+1), shift: uint(32 - kept)}
	for _, score := range l {
		x.lower[x.bucket(score)+1]++
	}
	for b := range 1 << kept {
		x.lower[b+1] += x.lower[b]
	}
	return x
}

// bucket never falls as the score rises, and is the same for 0 and −0.
func (x rungIndex) bucket(score float64) uint32 {
	const sign = 1 << 31
	raw := math.Float32bits(float32(score))
	// The key is 2³¹ plus or minus the bits of the size. The mask is all ones for a negative score, and else 0.
	mask := -(raw / sign)
	key := sign + ((raw &^ sign) ^ mask - mask)
	return key >> x.shift
}

// place calls visit with the slot of each prediction, in their order.
func (l ladder) place(predictions []Prediction, gold Gold, visit func(p Prediction, slot int)) {
	index := l.index(len(predictions))
	for _, p := range predictions {
		bucket := index.bucket(p.Score)
		lower := int(index.lower[bucket])
		// This binary search has no branch on a comparison, which the CPU would mispredict.
		for n := int(index.lower[bucket+1]) - lower; n > 0; n /= 2 {
			var below int
			if l[lower+n/2] < p.Score {
				below = 1
			}
			lower += -below & (n - n/2) // −below is a mask of all ones or all zeros
		}
		visit(p, l.slot(p, lower, gold))
	}
}

// slot takes the number of rungs that are lower than the prediction's score.
func (l ladder) slot(p Prediction, lower int, gold Gold) int {
	on := lower < len(l) && l[lower] == p.Score
	switch {
	case !on:
		return slotsPerRung*(len(l)-lower) + aboveRung
	case gold.Has(p):
		return slotsPerRung*(len(l)-lower-1) + correctOnRung
	default:
		return slotsPerRung*(len(l)-lower-1) + wrongOnRung
	}
}

func (l ladder) count(predictions []Prediction, gold Gold, facts float64) Ranking {
	const outputsOfAPart = 1 << 15
	counts := make([]float64, l.slots())
	var adding sync.Mutex
	// The counts are whole numbers, so their sum does not depend on the parts.
	parallel.Split(len(predictions)/outputsOfAPart, func(part, parts int) {
		own := make([]float64, len(counts))
		from, to := part*len(predictions)/parts, (part+1)*len(predictions)/parts
		l.place(predictions[from:to], gold, func(_ Prediction, slot int) { own[slot]++ })
		adding.Lock()
		defer adding.Unlock()
		kernel.Axpy(1, own, counts)
	})
	return fromCounts(counts, facts, nil)
}
