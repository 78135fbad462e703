package metrics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPlacingByBucketsAgreesWithAPlainSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	// Some of these are too small, too large or too near each other for a float32.
	sizes := []float64{0, 5e-324, 1e-60, 1e-9, 1, 1 + 1e-15, 7, 1e60, math.MaxFloat64, math.Inf(1)}
	for _, n := range []int{1, 3, 40, 5000, 300_000} {
		predictions, gold := make([]Prediction, n), make(Gold, n)
		for bag := range predictions {
			score := rng.NormFloat64()
			if rng.IntN(2) == 0 {
				score = math.Copysign(sizes[rng.IntN(len(sizes))], score)
			}
			predictions[bag] = Prediction{Bag: int32(bag), Score: score}
			if rng.IntN(4) == 0 {
				gold[bag] = []int32{0}
			}
		}
		rungs := newLadder(predictions, gold)
		rungs.place(predictions, gold, func(p Prediction, slot int) {
			lower, _ := slices.BinarySearch(rungs, p.Score)
			if want := rungs.slot(p, lower, gold); slot != want {
				t.Fatalf("of %d outputs, one with the score %v is in slot %d, want %d", n, p.Score, slot, want)
			}
		})
	}
}

func BenchmarkRank(b *testing.B) {
	for _, c := range []struct {
		name         string
		mean, spread float64
	}{{"spread", 0, 1}, {"clustered", 0.5, 0.001}} {
		rng := rand.New(rand.NewPCG(1, 1))
		predictions, gold := make([]Prediction, 500_000), make(Gold, 500_000)
		for bag := range predictions {
			predictions[bag] = Prediction{Bag: int32(bag), Score: c.mean + c.spread*rng.NormFloat64()}
			if rng.IntN(100) == 0 {
				gold[bag] = []int32{0}
			}
		}
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				Rank(predictions, gold)
			}
		})
	}
}
