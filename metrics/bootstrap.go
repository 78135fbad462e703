package metrics

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/sparse"
)

// Bootstrap draws the test bags with replacement. All that one Bootstrap
// resamples sees the same draws, so differences are paired. It is safe for concurrent use.
type Bootstrap struct {
	gold Gold
	// draws[d][bag] is how often draw d holds the bag. Draw 0 is the test set itself.
	draws [][]uint8
}

// NewBootstrap makes seeded draws of the bags of gold.
func NewBootstrap(gold Gold, resamples int, seed int64) *Bootstrap {
	rng := rand.New(rand.NewPCG(uint64(seed), uint64(len(gold))))
	eachOnce := slices.Repeat([]uint8{1}, len(gold))
	b := &Bootstrap{gold: gold, draws: [][]uint8{eachOnce}}
	for range resamples {
		draw := make([]uint8, len(gold))
		for range gold {
			draw[rng.IntN(len(gold))]++
		}
		b.draws = append(b.draws, draw)
	}
	return b
}

// Sample has a statistic of the test set, and then of each draw. It is NaN where the statistic is absent.
type Sample []float64

// Value is the statistic of the test set itself.
func (s Sample) Value() float64 { return s[0] }

// Minus returns the paired differences.
func (s Sample) Minus(other Sample) Sample {
	d := make(Sample, len(s))
	for i := range d {
		d[i] = s[i] - other[i]
	}
	return d
}

func (s Sample) draws() []float64 { return slices.DeleteFunc(slices.Clone(s[1:]), math.IsNaN) }

// Interval returns the 95% bias-corrected percentile interval (Efron, 1981).
// Plain percentiles would double the upward bias of a maximum such as MaxF1.
//
// Let Φ be the standard normal distribution function, and q the share of the
// draws that lie below the statistic of the test set. The bias is z₀ = Φ⁻¹(q).
// The interval runs from the quantile Φ(2z₀ − 1.96) of the draws to the quantile
// Φ(2z₀ + 1.96). Without bias, those are the percentiles 2.5 and 97.5.
// A large bias can move both past the statistic, and the interval is then widened to reach it.
//
// Resampled.Doubt says when the interval is not to be trusted. For the result of Minus, use DifferenceInterval.
func (s Sample) Interval() (low, high float64) {
	draws := s.draws()
	if len(draws) == 0 {
		return s[0], s[0]
	}
	slices.Sort(draws)

	// A draw that ties with the statistic counts as half below it. The statistic
	// itself counts as one such draw, which keeps q away from 0 and 1.
	below := 0.5
	for _, x := range draws {
		switch cmp.Compare(x, s.Value()) {
		case -1:
			below++
		case 0:
			below += 0.5
		}
	}
	// Φ⁻¹(q) = √2·erf⁻¹(2q − 1).
	bias := math.Sqrt2 * math.Erfinv(2*below/float64(len(draws)+1)-1)
	quantile := func(z float64) float64 {
		// Φ(x) = erfc(−x/√2)/2, and the quantile p of n draws is at the place p·(n + 1) − 1, from 0.
		place := math.Erfc(-(2*bias+z)/math.Sqrt2)/2*float64(len(draws)+1) - 1
		nearest := int(math.Round(place))
		return draws[min(max(nearest, 0), len(draws)-1)]
	}
	const z95 = 1.959964 // Φ⁻¹(0.975)
	return min(quantile(-z95), s.Value()), max(quantile(z95), s.Value())
}

// P is the two-sided p-value for a true value of 0, from the draws' standard
// error and the normal distribution. Counting draws would give no p below
// 2/resamples, which a correction for a hundred comparisons would swamp.
func (s Sample) P() float64 {
	if s[0] == 0 || len(s.draws()) < 2 {
		return 1
	}
	// With the standard error σ, p = 2·(1 − Φ(|value|/σ)) = erfc(|value|/√(2σ²)).
	return math.Erfc(math.Abs(s[0]) / math.Sqrt(2*s.variance()))
}

// variance is that of the draws, or 0 if there are fewer than two.
func (s Sample) variance() float64 {
	draws := s.draws()
	var mean, squares float64
	for _, x := range draws {
		mean += x / float64(len(draws))
	}
	for _, x := range draws {
		squares += (x - mean) * (x - mean)
	}
	return squares / float64(max(1, len(draws)-1))
}

// Holm corrects a family of p-values for their number. Of n values, the one at
// place k from the smallest, counted from 0, is multiplied by n − k. None may
// then exceed 1, or fall below the one before it.
func Holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p[i], p[j]) })
	corrected := make([]float64, len(p))
	floor := 0.0
	for place, i := range order {
		floor = max(floor, min(1, float64(len(p)-place)*p[i]))
		corrected[i] = floor
	}
	return corrected
}

// Resampled has the samples of one method.
type Resampled struct {
	samples map[Metric]Sample
	// ofTestSet has the doubts that the test set alone gives rise to.
	ofTestSet map[Metric]Doubt
	// facts counts the gold facts of the test set.
	facts int
	// beforeAUC is the area that AUC leaves out on the test set.
	beforeAUC float64
	// UpTo has, for each sample of recalls that Resample was given, the mean
	// precision up to that recall or the method's own, whichever is lower.
	UpTo []Sample
}

// Of returns the sample of a metric. It is all NaN if the method lacks that one.
func (r *Resampled) Of(m Metric) Sample {
	if sample, ok := r.samples[m]; ok {
		return sample
	}
	return slices.Repeat(Sample{math.NaN()}, len(r.samples[AP]))
}

// Recall is Resample's sample of Recall, for much less work.
func (b *Bootstrap) Recall(predictions []Prediction) Sample {
	found := make([]float64, len(b.gold))
	for _, p := range predictions {
		if b.gold.Has(p) {
			found[p.Bag]++
		}
	}
	recall := make(Sample, len(b.draws))
	for d, draw := range b.draws {
		var correct float64
		for bag, times := range draw {
			correct += float64(times) * found[bag]
		}
		recall[d] = ratio(correct, b.factsIn(draw))
	}
	return recall
}

// factsIn counts the gold facts of a draw.
func (b *Bootstrap) factsIn(draw []uint8) float64 {
	facts := 0
	for bag, times := range draw {
		facts += int(times) * len(b.gold[bag])
	}
	return float64(facts)
}

// Resample is ResampleWith for the metrics that follow from the outputs alone.
func (b *Bootstrap) Resample(predictions []Prediction, recalls ...Sample) *Resampled {
	return b.ResampleWith(Scoring{}, predictions, recalls...)
}

// ResampleWith computes every metric on every draw, at the same threshold. Outputs are
// placed in their slots once; a draw then only weights them, which is a sparse product.
func (b *Bootstrap) ResampleWith(scoring Scoring, predictions []Prediction, recalls ...Sample) *Resampled {
	const drawsAtOnce = 32
	r := &Resampled{samples: make(map[Metric]Sample), UpTo: make([]Sample, len(recalls)), facts: b.gold.Facts()}
	wanted := slices.Compact(slices.Sorted(slices.Values(slices.Concat(All(), scoring.Asked))))
	wanted = slices.DeleteFunc(wanted, Metric.NeedsAnswers)
	pooled := b.slotsByBag(predictions)
	groups := scoring.Pool.groups(predictions, b.gold)
	r.ofTestSet = doubtsOfTestSet(b.gold, groups, wanted)
	var ofRelation []*sparse.Matrix
	for _, group := range groups {
		ofRelation = append(ofRelation, b.slotsByBag(group.predictions))
	}
	var ranking Ranking // each one reuses the storage of the last
	harmonics := new(harmonicSums)
	for draws := range slices.Chunk(b.draws, drawsAtOnce) {
		weights, release := b.weights(draws)
		relations := make([][]RelationAP, len(draws))
		for g, group := range groups {
			for d, counts := range countsOfDraws(ofRelation[g], weights) {
				n := 0
				for _, bag := range group.bags {
					n += int(draws[d][bag])
				}
				ranking = fromCounts(counts, float64(n), ranking.levels)
				ap := RelationAP{Relation: group.relation, Facts: n, AP: scoring.Pool.ap(ranking)}
				relations[d] = append(relations[d], ap)
			}
		}
		for d, counts := range countsOfDraws(pooled, weights) {
			ranking = fromCounts(counts, b.factsIn(draws[d]), ranking.levels)
			ranking.harmonics = harmonics
			if r.samples[AP] == nil { // the first draw is the test set
				r.beforeAUC = ranking.beforeAUC()
			}
			summary := summarise(ranking, relations[d])
			for _, m := range scoring.Asked {
				summary.fill(m, ranking)
			}
			r.addMetrics(summary, wanted)
			r.addUpTo(ranking, recalls)
		}
		release()
	}
	b.addAnswers(r, scoring, predictions)
	return r
}

// addAnswers adds the samples of the metrics of answers, and the doubts about them, if the method has answers.
func (b *Bootstrap) addAnswers(r *Resampled, scoring Scoring, predictions []Prediction) {
	answers, ok := scoring.Answers(predictions, b.gold)
	if !ok {
		return
	}
	wanted := slices.DeleteFunc(All(), func(m Metric) bool { return !m.NeedsAnswers() })
	t := scoring.newTally(predictions, b.gold)
	for d, draw := range b.draws {
		t.count(answers, b.gold, draw)
		var summary Summary
		t.addTo(&summary)
		r.addMetrics(summary, wanted)
		if d == 0 {
			maps.Copy(r.ofTestSet, doubtsOfAnswers(b.gold, t, wanted))
		}
	}
}

// weights says how often each bag, its rows, is in each draw, its columns.
func (b *Bootstrap) weights(draws [][]uint8) (weights dense.Matrix, release func()) {
	weights, release = dense.Scratch(len(b.gold), len(draws))
	for bag := range b.gold {
		row := weights.Row(bag)
		for d, draw := range draws {
			row[d] = float64(draw[bag])
		}
	}
	return weights, release
}

// countsOfDraws yields, for each column of weights, the number of outputs in each slot. The counts are only lent.
func countsOfDraws(slotsByBag *sparse.Matrix, weights dense.Matrix) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		bySlot, releaseBySlot := dense.Scratch(slotsByBag.Rows(), weights.Cols)
		defer releaseBySlot()
		byDraw, releaseByDraw := dense.Scratch(weights.Cols, slotsByBag.Rows())
		defer releaseByDraw()
		slotsByBag.AddMul(bySlot, weights)
		byDraw.SetT(bySlot)
		for d := range byDraw.Rows {
			if !yield(d, byDraw.Row(d)) {
				return
			}
		}
	}
}

// addMetrics appends those of the next draw.
func (r *Resampled) addMetrics(summary Summary, wanted []Metric) {
	for _, m := range wanted {
		value, present := summary.Get(m)
		if !present {
			value = math.NaN()
		}
		r.samples[m] = append(r.samples[m], value)
	}
}

// addUpTo appends the next draw's mean precisions up to the recalls.
func (r *Resampled) addUpTo(ranking Ranking, recalls []Sample) {
	for k, recall := range recalls {
		draw := len(r.UpTo[k])
		shared := min(recall[draw], ranking.Recall())
		r.UpTo[k] = append(r.UpTo[k], ranking.APUpTo(shared))
	}
}

// slotsByBag counts the outputs in each slot, its rows, from each bag, its columns.
func (b *Bootstrap) slotsByBag(predictions []Prediction) *sparse.Matrix {
	rungs := newLadder(predictions, b.gold)
	bags := make([][]int32, rungs.slots())
	rungs.place(predictions, b.gold, func(p Prediction, slot int) { bags[slot] = append(bags[slot], p.Bag) })
	m := sparse.New(len(b.gold))
	for _, inSlot := range bags {
		for _, bag := range inSlot {
			m.Append(bag, 1)
		}
		m.EndRow()
	}
	return m
}
