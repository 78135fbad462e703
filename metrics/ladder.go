package metrics

import (
	"math"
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
	// The buckets divide the keys from the lowest rung's to the highest's. Each has 2^shift keys.
	lowest, highest int64
	shift           uint
	// lower counts, for each bucket, the rungs in lower buckets.
	lower []int32
}

// index makes about one bucket for every few searches, so that it is worth its making.
func (l ladder) index(searches int) (x rungIndex) {
	const mostBuckets = 1 << 16
	if len(l) > 0 {
		x.lowest, x.highest = keyOf(l[0]), keyOf(l[len(l)-1])
	}
	for (x.highest-x.lowest)>>x.shift > int64(min(searches/4, mostBuckets)) {
		x.shift++
	}
	x.lower = make([]int32, (x.highest-x.lowest)>>x.shift+2)
	for _, score := range l {
		x.lower[x.bucket(score)+1]++
	}
	for b := range len(x.lower) - 1 {
		x.lower[b+1] += x.lower[b]
	}
	return x
}

// bucket puts a score beyond the rungs into the first bucket or the last.
func (x *rungIndex) bucket(score float64) int64 {
	return (min(max(keyOf(score), x.lowest), x.highest) - x.lowest) >> x.shift
}

// keyOf never falls as the score rises, and is the same for 0 and −0.
func keyOf(score float64) int64 {
	raw := int32(math.Float32bits(float32(score)))
	size, sign := int64(raw&math.MaxInt32), int64(raw>>31|1) // the sign is 1 or −1
	return sign * size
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
