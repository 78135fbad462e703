package metrics

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// world makes synthetic test sets, with the outputs of methods whose skill is known.
type world struct {
	name      string
	relations int
	// skew is the exponent of Zipf's law: relation r, from 1, has a share of the facts that goes as 1/r^skew.
	skew float64
	// negatives is the share of the bags that have no fact.
	negatives float64
	// skill is how far a fact's score lies above the others, in standard deviations of the noise.
	skill float64
	// step, unless it is 0, is what the scores are rounded to.
	step float64
	// winnersOnly keeps just the best output of each bag, and only if its score is high.
	winnersOnly bool
}

// testSet gives a tenth of the bags that have a fact the chance of a second one.
func (w world) testSet(rng *rand.Rand, bags int) Gold {
	var upTo []float64
	var total float64
	for r := range w.relations {
		total += math.Pow(float64(r+1), -w.skew)
		upTo = append(upTo, total)
	}
	pick := func() int32 {
		r, _ := slices.BinarySearch(upTo, total*rng.Float64())
		return int32(r)
	}
	gold := make(Gold, bags)
	for bag := range gold {
		if rng.Float64() < w.negatives {
			continue
		}
		gold[bag] = []int32{pick()}
		if rng.IntN(10) == 0 {
			gold[bag] = slices.Compact(append(gold[bag], pick()))
		}
	}
	return gold
}

// outputs favours the frequent relations, as a trained model does. The scores of one bag share some of their noise.
func (w world) outputs(rng *rand.Rand, gold Gold) []Prediction {
	priors := make([]float64, w.relations)
	for r := range priors {
		priors[r] = -w.skew * math.Log(float64(r+1)) / w.skill
	}
	var outputs []Prediction
	row := make([]Prediction, w.relations)
	for bag := range gold {
		shared := 0.5 * rng.NormFloat64()
		best := 0
		for r := range row {
			p := Prediction{Bag: int32(bag), Relation: int32(r), Score: priors[r] + shared + rng.NormFloat64()}
			if gold.Has(p) {
				p.Score += w.skill
			}
			if w.step > 0 {
				p.Score = w.step * math.Round(p.Score/w.step)
			}
			row[r] = p
			if p.Score > row[best].Score {
				best = r
			}
		}
		if !w.winnersOnly {
			outputs = append(outputs, row...)
		} else if row[best].Score > w.skill/2 {
			outputs = append(outputs, row[best])
		}
	}
	return outputs
}

// rival is a weaker method on the same test sets, which outputs only its winners.
func (w world) rival() world {
	w.skill *= 0.8
	w.winnersOnly = true
	return w
}

// twins returns the outputs of two methods that are equally good and much alike, as those of two seeds are.
func twins(rng *rand.Rand, outputs []Prediction) (x, y []Prediction) {
	const jitter = 0.1
	x, y = slices.Clone(outputs), slices.Clone(outputs)
	for i := range outputs {
		x[i].Score += jitter * rng.NormFloat64()
		y[i].Score += jitter * rng.NormFloat64()
	}
	return x, y
}

// statistic is a sample with the doubt about it.
type statistic struct {
	name   string
	sample Sample
	doubt  Doubt
	// countsOutputs marks a statistic of the top N outputs, which means something else in a larger test set.
	countsOutputs bool
	isDifference  bool
}

func (s statistic) interval() (low, high float64) {
	if s.isDifference {
		return s.sample.DifferenceInterval()
	}
	return s.sample.Interval()
}

// statistics makes a test set. It returns every metric of the method, and then its gains over the rival.
func (w world) statistics(rng *rand.Rand, bags, draws int) []statistic {
	gold := w.testSet(rng, bags)
	ourOutputs, theirOutputs := w.outputs(rng, gold), w.rival().outputs(rng, gold)
	b := NewBootstrap(gold, draws, rng.Int64())
	ours := b.Resample(ourOutputs, b.Recall(theirOutputs))
	theirs := b.Resample(theirOutputs, b.Recall(ourOutputs))

	var own, gains []statistic
	for _, m := range All() {
		countsOutputs := strings.HasPrefix(m.String(), "p@") || m == MeanF1 || m == MeanF1Gold || m == MeanF1Cutoffs
		own = append(own, statistic{name: m.String(), sample: ours.Of(m), doubt: ours.Doubt(m), countsOutputs: countsOutputs})
		gains = append(gains, statistic{
			name:          "Δ " + m.String(),
			sample:        ours.Of(m).Minus(theirs.Of(m)),
			doubt:         ours.DoubtAgainst(theirs, m),
			countsOutputs: countsOutputs,
			isDifference:  true,
		})
	}
	shared := statistic{
		name:         "Δ shared_ap",
		sample:       ours.UpTo[0].Minus(theirs.UpTo[0]),
		doubt:        ours.DoubtUpTo(0, theirs, 0),
		isDifference: true,
	}
	return slices.Concat(own, []statistic{shared}, gains)
}

// twinStatistics makes a test set, and returns the differences of two twins in AP and in Max F1.
func (w world) twinStatistics(rng *rand.Rand, bags, draws int) (differences []statistic) {
	gold := w.testSet(rng, bags)
	b := NewBootstrap(gold, draws, rng.Int64())
	first, second := twins(rng, w.outputs(rng, gold))
	x, y := b.Resample(first), b.Resample(second)
	for _, m := range []Metric{AP, MaxF1} {
		differences = append(differences, statistic{
			name: "Twins' " + m.String(), sample: x.Of(m).Minus(y.Of(m)), doubt: x.DoubtAgainst(y, m), isDifference: true,
		})
	}
	return differences
}
