package metrics

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomOutputs(rng *rand.Rand, bags int) ([]Prediction, Gold) {
	gold := make(Gold, bags)
	for bag := range gold {
		if relation := rng.Int32N(5); relation < 3 {
			gold[bag] = []int32{relation}
		}
	}
	outputs := Cells(make([]float64, 3*bags), 3)
	for i, p := range outputs {
		outputs[i].Score = rng.NormFloat64()
		if gold.Has(p) {
			outputs[i].Score++
		}
	}
	return outputs, gold
}

func byFallingScore(outputs []Prediction) []Prediction {
	return slices.SortedFunc(slices.Values(outputs), func(a, b Prediction) int { return cmp.Compare(b.Score, a.Score) })
}

func TestAPoolsMAPIsThatOfItsRelationsDownToItsDepth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, depth := range []int{1, 7, 40, 1000} {
		outputs, gold := randomOutputs(rng, 100)
		pool := &Pool{Relations: []int32{0, 2}, Depth: depth}
		var mean, weighted, allFacts float64
		for _, relation := range pool.Relations {
			var place, facts, sum float64
			for _, p := range byFallingScore(outputs) {
				if p.Relation != relation {
					continue
				}
				place++
				if gold.Has(p) {
					facts++
					if place <= float64(depth) {
						sum += facts / place
					}
				}
			}
			mean += sum / facts / 2
			weighted += sum
			allFacts += facts
		}
		got, relations := pool.Evaluate(outputs, gold)
		unrestricted, _ := Evaluate(outputs, gold)
		pooledAP, _ := unrestricted.Get(AP)
		resampled := NewBootstrap(gold, 10, 1).ResampleWith(Scoring{Pool: pool}, outputs)
		for m, want := range map[Metric]float64{MAP: mean, WeightedMAP: weighted / allFacts, AP: pooledAP} {
			value, _ := got.Get(m)
			if math.Abs(value-want) > 1e-12 || math.Abs(resampled.Of(m).Value()-want) > 1e-12 || len(relations) != 2 {
				t.Errorf("depth %d: %s is %v, and %v in the bootstrap; want %v", depth, m, value, resampled.Of(m).Value(), want)
			}
		}
	}
}

func TestADepthThatCutsATieTakesItsShare(t *testing.T) {
	// The top output is right. Two of the four that tie below it are, and the depth takes half of that tie.
	outputs := Cells([]float64{2, 1, 1, 1, 1}, 1)
	gold := Gold{{0}, {0}, nil, {0}, nil}
	summary, _ := (&Pool{Relations: []int32{0}, Depth: 3}).Evaluate(outputs, gold)
	if got, _ := summary.Get(MAP); math.Abs(got-(1+2.0/3)/3) > 1e-15 {
		t.Errorf("MAP is %v", got)
	}
}

func TestMeanF1AtCutoffsIsTheMeanOverThoseThatExist(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for bags, cutoffs := range map[int][]int{
		1: {3}, 20: {5, 10, 20, 50, 60}, 400: {5, 10, 20, 50, 100, 200, 500, 1000, 1200},
	} {
		outputs, gold := randomOutputs(rng, bags)
		var want float64
		for _, n := range cutoffs {
			correct := slices.DeleteFunc(byFallingScore(outputs)[:n], func(p Prediction) bool { return !gold.Has(p) })
			want += 2 * float64(len(correct)) / float64(n+gold.Facts()) / float64(len(cutoffs))
		}
		if got, _ := Rank(outputs, gold).Summary().Get(MeanF1Cutoffs); math.Abs(got-want) > 1e-12 {
			t.Errorf("%d bags: got %v, want %v", bags, got, want)
		}
	}
}
