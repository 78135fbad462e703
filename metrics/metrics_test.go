package metrics

import (
	"cmp"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"repro/internal/realdata"
)

// randomCase has scores of the given number of distinct values, which lean towards the truth.
func randomCase(rng *rand.Rand, bags, relations, distinct int, skill float64) ([]Prediction, Gold) {
	gold := make(Gold, bags)
	var predictions []Prediction
	for bag := range gold {
		for r := range int32(relations) + 1 { // the last relation is never output
			score := rng.NormFloat64()
			if rng.IntN(relations) == 0 {
				gold[bag], score = append(gold[bag], r), score+skill
			}
			if int(r) < relations {
				predictions = append(predictions, Prediction{int32(bag), r, math.Round(score * float64(distinct) / 6)})
			}
		}
	}
	return predictions, gold
}

// bySorting computes metrics from their definitions.
func bySorting(predictions []Prediction, gold Gold) (s Summary) {
	sorted := slices.SortedFunc(slices.Values(predictions), func(a, b Prediction) int { return cmp.Compare(b.Score, a.Score) })
	facts := float64(gold.Facts())
	expected := []float64{0} // correct outputs in the top n
	var ap, maxF1 float64
	for lo, hi := 0, 0; lo < len(sorted); lo = hi {
		var correct float64
		for ; hi < len(sorted) && sorted[hi].Score == sorted[lo].Score; hi++ {
			if gold.Has(sorted[hi]) {
				correct++
			}
		}
		for n := lo + 1; n <= hi; n++ {
			expected = append(expected, expected[lo]+correct*float64(n-lo)/float64(hi-lo))
		}
		ap += correct / facts * expected[hi] / float64(hi)
		maxF1 = max(maxF1, 2*expected[hi]/(float64(hi)+facts))
	}
	s.Set(AP, ap)
	s.Set(MaxF1, maxF1)
	for m, n := range map[Metric]int{P100: 100, P200: 200, P500: 500} {
		if n <= len(sorted) {
			s.Set(m, expected[n]/float64(n))
		}
	}
	for m, upTo := range map[Metric]int{MeanF1: len(sorted), MeanF1Gold: min(len(sorted), gold.Facts())} {
		var mean float64
		for n := 5; n <= upTo; n += 5 {
			mean += 2 * expected[n] / (float64(n) + facts) / float64(upTo/5)
		}
		s.Set(m, mean)
	}
	return s
}

func TestMetricsMatchTheirDefinitionsInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		predictions, gold := randomCase(rng, 20+rng.IntN(150), 1+rng.IntN(5), 1+rng.IntN(1<<rng.IntN(14)), 1)
		rng.Shuffle(len(predictions), func(i, j int) { predictions[i], predictions[j] = predictions[j], predictions[i] })
		predictions = predictions[:1+rng.IntN(len(predictions))]
		got, want := Rank(predictions, gold).Summary(), bySorting(predictions, gold)
		for m := AP; m <= MeanF1Gold; m++ {
			if got.present[m] != want.present[m] || !(math.Abs(got.values[m]-want.values[m]) < 1e-12) {
				t.Fatalf("trial %d: %s is %v (%v), want %v (%v)", trial, m, got.values[m], got.present[m], want.values[m], want.present[m])
			}
		}
	}
}

func TestConstantScoresGiveThePrevalence(t *testing.T) {
	if got := Rank(Cells(make([]float64, 12), 4), Gold{{0}, {1, 3}, {}}).AP(); got != 0.25 {
		t.Errorf("AP is %v", got)
	}
}

func TestAWorkedExample(t *testing.T) {
	// Right, wrong, right; the fact of relation 2 is never output.
	predictions, gold := []Prediction{{0, 0, 0.9}, {1, 0, 0.8}, {1, 1, 0.7}}, Gold{{0}, {1, 2}, {0}}
	s, relations := Evaluate(predictions, gold)
	for m, want := range map[Metric]float64{AP: (1 + 2.0/3) / 4, MAP: 0.5, WeightedMAP: 0.5, Precision: 2.0 / 3, Recall: 0.5, F1: 4.0 / 7} {
		if got, _ := s.Get(m); math.Abs(got-want) > 1e-15 {
			t.Errorf("%s is %v, want %v", m, got, want)
		}
	}
	if want := []RelationAP{{0, 2, 0.5}, {1, 1, 1}, {2, 1, 0}}; !slices.Equal(relations, want) {
		t.Errorf("got %v, want %v", relations, want)
	}
	ranking := Rank(predictions, gold)
	if got := ranking.APUpTo(0.375); math.Abs(got-(1+1.0/3)/1.5) > 1e-15 {
		t.Errorf("AP up to recall 0.375 is %v", got)
	}
	if got, want := ranking.Curve(100), []Point{{0.25, 1}, {0.5, 2.0 / 3}}; !slices.Equal(got, want) {
		t.Errorf("the curve is %v", got)
	}
	var back Summary
	if text, err := json.Marshal(s); err != nil || json.Unmarshal(text, &back) != nil || back != s {
		t.Errorf("%s does not come back from JSON: %v", text, err)
	}
}

func TestADrawEqualsCopyingItsBags(t *testing.T) {
	predictions, gold := randomCase(rand.New(rand.NewPCG(2, 2)), 130, 4, 40, 1)
	b := NewBootstrap(gold, 40, 1)
	recall := b.Recall(predictions[:200])
	scoring := Scoring{
		Relations:  []string{"a(e1,e2)", "a(e2,e1)", "b(e1,e2)", "b(e2,e1)"},
		BySentence: true,
		Threshold:  &predictions[0].Score,
		Asked:      []Metric{named(t, "p@7")},
	}
	resampled := b.ResampleWith(scoring, predictions, recall)
	for d, draw := range b.draws {
		var copies, shortCopies []Prediction
		var copiedGold Gold
		for bag, times := range draw {
			for range times {
				for i, p := range predictions[4*bag:][:4] {
					p.Bag = int32(len(copiedGold))
					if 4*bag+i < 200 {
						shortCopies = append(shortCopies, p)
					}
					copies = append(copies, p)
				}
				copiedGold = append(copiedGold, gold[bag])
			}
		}
		want, _ := Evaluate(copies, copiedGold)
		want = scoring.Complete(want, copies, copiedGold)
		for _, m := range append(All(), scoring.Asked...) {
			value, _ := want.Get(m)
			if got := resampled.Of(m)[d]; !(math.Abs(got-value) < 1e-12) {
				t.Fatalf("draw %d: %s is %v, want %v", d, m, got, value)
			}
		}
		if want := Rank(copies, copiedGold).APUpTo(Rank(shortCopies, copiedGold).Recall()); !(math.Abs(resampled.UpTo[0][d]-want) < 1e-12) {
			t.Fatalf("draw %d: AP over the shared recall is %v, want %v", d, resampled.UpTo[0][d], want)
		}
	}
}

// Over 400 trials, a rate of 0.95 has a standard error of 0.011.
func TestIntervalsCoverAndTestsKeepTheirLevel(t *testing.T) {
	realdata.Slow(t)
	const trials, bags, skill = 400, 250, 1.5
	rng := rand.New(rand.NewPCG(3, 3))
	population, _ := Evaluate(randomCase(rng, 200_000, 3, 1e6, skill))
	covered, falseAlarms, coveredZero := make(map[Metric]float64), 0.0, 0.0
	for trial := range trials {
		predictions, gold := randomCase(rng, bags, 3, 1e6, skill)
		rival := slices.Clone(predictions) // as good, with other noise
		for i, p := range rival {
			rival[i].Score = rng.NormFloat64()
			if gold.Has(p) {
				rival[i].Score += skill
			}
		}
		b := NewBootstrap(gold, 300, int64(trial))
		resampled := b.Resample(predictions)
		for _, m := range []Metric{AP, WeightedMAP, MaxF1} {
			if low, high := resampled.Of(m).Interval(); low <= population.values[m] && population.values[m] <= high {
				covered[m] += 1.0 / trials
			}
		}
		difference := resampled.Of(AP).Minus(b.Resample(rival).Of(AP))
		if low, high := difference.DifferenceInterval(); low <= 0 && 0 <= high {
			coveredZero += 1.0 / trials
		}
		if difference.P() < 0.05 {
			falseAlarms += 1.0 / trials
		}
	}
	t.Logf("coverage %.3f, %.3f, %.3f, of a difference %.3f; false alarms %.3f",
		covered[AP], covered[WeightedMAP], covered[MaxF1], coveredZero, falseAlarms)
	for _, rate := range []float64{covered[AP], covered[WeightedMAP], covered[MaxF1], coveredZero, 1 - falseAlarms} {
		if math.Abs(rate-0.95) > 0.033 {
			t.Errorf("a rate of %.3f is three standard errors from 0.95", rate)
		}
	}
}

func TestHolm(t *testing.T) {
	got := Holm([]float64{0.04, 0.01, 0.03, 0.6})
	for i, want := range []float64{0.09, 0.04, 0.09, 0.6} {
		if math.Abs(got[i]-want) > 1e-15 {
			t.Errorf("got %v", got)
		}
	}
}
