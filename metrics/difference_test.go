package metrics

import (
	"math/rand/v2"
	"testing"
)

func TestTheIntervalOfADifferenceAgreesWithItsPValue(t *testing.T) {
	// The draws have the standard error 0.01, and lie to one side of most of the values.
	for value := -0.03; value < 0.03; value += 0.0007 {
		s := Sample{value, -0.01, 0, 0.01}
		if low, high := s.DifferenceInterval(); (low > 0 || high < 0) != (s.P() < 0.05) {
			t.Errorf("%v has the interval [%v, %v], but p = %v", value, low, high, s.P())
		}
	}
}

func TestTwinsSeldomDifferInMaxF1(t *testing.T) {
	const trials = 400
	rng := rand.New(rand.NewPCG(1, 6))
	w := world{relations: 4, negatives: 0.2, skill: 1.5}
	misses := 0
	for range trials {
		gold := w.testSet(rng, 300)
		b := NewBootstrap(gold, 100, rng.Int64())
		x, y := twins(rng, w.outputs(rng, gold))
		if low, high := b.Resample(x).Of(MaxF1).Minus(b.Resample(y).Of(MaxF1)).DifferenceInterval(); low > 0 || high < 0 {
			misses++
		}
	}
	if misses > 0.05*trials {
		t.Errorf("%d of %d intervals leave out 0", misses, trials)
	}
}

func TestADifferenceThatIsTheSameInEveryDrawHasNoSpread(t *testing.T) {
	r := world{relations: 4, skill: 2}.resampled(1, 300)
	if r.Doubt(AP) != "" || r.DoubtAgainst(r, AP) != NoSpread || r.DoubtUpTo(0, r, 0) != NoSpread {
		t.Errorf("a method has the doubt %q, and %q against itself", r.Doubt(AP), r.DoubtAgainst(r, AP))
	}
}
