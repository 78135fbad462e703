package metrics

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"
)

func (w world) resampled(seed uint64, bags int) *Resampled {
	rng := rand.New(rand.NewPCG(seed, 6))
	gold := w.testSet(rng, bags)
	outputs := w.outputs(rng, gold)
	b := NewBootstrap(gold, 200, 1)
	return b.Resample(outputs, b.Recall(outputs))
}

func TestEachDoubtHasItsCase(t *testing.T) {
	even := world{relations: 4, skill: 2}
	rare := world{relations: 16, skew: 2, skill: 2.5}
	perfect := world{relations: 4, skill: 20}
	for _, c := range []struct {
		world  world
		bags   int
		metric Metric
		want   Doubt
	}{
		{even, 59, AP, SmallTestSet},
		{even, 60, AP, ""},
		{world{relations: 4, skill: 2, negatives: 0.9}, 300, AP, SmallTestSet},
		{even, 300, MAP, ""},
		{rare, 300, AP, ""},
		{rare, 300, WeightedMAP, RareRelations},
		{rare, 3000, MAP, RareRelations},
		{rare, 3000, WeightedMAP, ""},
		{perfect, 300, AP, NearOne},
		{even, 2000, P100, NearOne},
		{world{relations: 4, skill: -3}, 300, P100, NearZero},
		{perfect, 300, MeanF1Gold, CoarseSteps},
		{even, 300, MeanF1Gold, ""},
	} {
		r := c.world.resampled(1, c.bags)
		if got := r.Doubt(c.metric); got != c.want || (got == "") != (got.Explanation() == "") {
			t.Errorf("%+v: the doubt is %q: %s", c, got, got.Explanation())
		}
		ofItself := cmp.Or(c.want, NoSpread)
		if got := r.DoubtUpTo(0, r, 0); c.metric == AP && got != ofItself {
			t.Errorf("%+v: the doubt over shared recall is %q", c, got)
		}
		if got := r.DoubtAgainst(r, c.metric); got != ofItself {
			t.Errorf("%+v: the doubt of a difference is %q", c, got)
		}
	}
	if got := (Sample{0.25, 0.25, 0.25}).doubt(edgeRoom); got != NoSpread {
		t.Errorf("equal draws have the doubt %q", got)
	}
}

func TestOneSideOfADifferenceMayBeNearAnEnd(t *testing.T) {
	// Each of these has the standard error 0.01.
	at := func(value float64) Sample { return Sample{value, value - 0.01, value, value + 0.01} }
	against := func(value float64) Sample { return Sample{value, value + 0.01, value, value - 0.01} }
	for _, c := range []struct {
		x, y float64
		want Doubt
	}{
		{0.98, 0.98, NearOne}, {0.98, 0.97, NearOne}, {0.98, 0.94, ""}, {0.97, 0.97, ""},
		{0.02, 0.03, NearZero}, {0.98, 0.02, ""},
	} {
		if doubtOfDifference(at(c.x), against(c.y)) != c.want || doubtOfDifference(at(c.y), against(c.x)) != c.want {
			t.Errorf("%v less %v should have the doubt %q", c.x, c.y, c.want)
		}
	}
}

func TestRarityHasItsClosedForms(t *testing.T) {
	relations := []relationGroup{{bags: make([]int32, 2)}, {bags: make([]int32, 8)}, {bags: make([]int32, 40)}}
	if got := rarity(relations, meanAP); math.Abs(got-(1.0/2+1.0/8+1.0/40)) > 1e-15 {
		t.Errorf("that of the plain mean is %v", got)
	}
	if got := rarity(relations, weightedMeanAP); math.Abs(got-3.0*3/50) > 1e-15 {
		t.Errorf("that of the weighted mean is %v", got)
	}
}

func TestAnIntervalHoldsItsOwnValue(t *testing.T) {
	samples := []Sample{{0.5, 0.1, 0.2, 0.3}, {0.5, 0.7, 0.8, 0.9}}
	for seed := range uint64(20) {
		r := world{relations: 30, skew: 1, skill: 2}.resampled(seed, 100)
		for _, m := range All() {
			samples = append(samples, r.Of(m))
		}
	}
	for _, s := range samples {
		if low, high := s.Interval(); s.Value() < low || s.Value() > high {
			t.Errorf("%v lies outside [%v, %v]", s.Value(), low, high)
		}
	}
}

func TestAUCHasNoIntervalIfItLeavesOutMuch(t *testing.T) {
	smooth := world{relations: 4, skill: 2}.resampled(1, 300)
	tied := world{relations: 4, skill: 2, step: 4}.resampled(1, 300)
	for name, c := range map[string]struct{ got, want Doubt }{
		"distinct scores":     {smooth.Doubt(AUC), ""},
		"ties":                {tied.Doubt(AUC), TopLeftOut},
		"AP with ties":        {tied.Doubt(AP), ""},
		"a mean over seeds":   {MeanOverSeeds([]*Resampled{smooth, tied}).Doubt(AUC), TopLeftOut},
		"a difference":        {smooth.DoubtAgainst(tied, AUC), TopLeftOut},
		"the other way round": {tied.DoubtAgainst(smooth, AUC), TopLeftOut},
	} {
		if c.got != c.want {
			t.Errorf("%s: the doubt is %q, want %q", name, c.got, c.want)
		}
	}
}
