// Package metrics scores a method's outputs against the gold facts. Outputs
// with equal scores form one threshold, so no metric depends on their order.
package metrics

import (
	"slices"
	"sort"
)

// Prediction is one output: a test bag and a relation, by position, and a score.
type Prediction struct {
	Bag, Relation int32
	Score         float64
}

// Cells turns a matrix of scores, a row for each bag, into predictions.
func Cells(scores []float64, relations int) []Prediction {
	predictions := make([]Prediction, len(scores))
	var bag, relation int32
	for i, score := range scores {
		predictions[i] = Prediction{Bag: bag, Relation: relation, Score: score}
		relation++
		if int(relation) == relations {
			bag, relation = bag+1, 0
		}
	}
	return predictions
}

// Gold lists the true relations of each test bag, those unseen in training included.
type Gold [][]int32

// Has reports whether a prediction is a gold fact.
func (g Gold) Has(p Prediction) bool { return slices.Contains(g[p.Bag], p.Relation) }

// Facts counts the gold facts.
func (g Gold) Facts() int {
	n := 0
	for _, relations := range g {
		n += len(relations)
	}
	return n
}

// Ranking is a method's outputs by falling score, reduced to what metrics need.
type Ranking struct {
	gold, outputs float64
	// levels has the thresholds at which an output is correct.
	levels []level
	// harmonics, unless it is nil, saves work that rankings have in common.
	harmonics *harmonicSums
}

// level counts the outputs above a threshold, those down to and including it,
// and the correct ones among the latter.
type level struct{ above, through, correct float64 }

// Rank ranks predictions, whose scores must not be NaN.
func Rank(predictions []Prediction, gold Gold) Ranking {
	return newLadder(predictions, gold).count(predictions, gold, float64(gold.Facts()))
}

// fromCounts builds a ranking from the number of outputs in each slot, in the storage of levels.
func fromCounts(counts []float64, facts float64, levels []level) Ranking {
	r := Ranking{gold: facts, levels: levels[:0]}
	var correct float64
	for ; len(counts) >= slotsPerRung; counts = counts[slotsPerRung:] {
		above := r.outputs + counts[aboveRung]
		r.outputs = above + counts[wrongOnRung] + counts[correctOnRung]
		if counts[correctOnRung] > 0 {
			correct += counts[correctOnRung]
			r.levels = append(r.levels, level{above: above, through: r.outputs, correct: correct})
		}
	}
	r.outputs += counts[0]
	return r
}

// AP is Σ (recall gained × precision) over the thresholds, as in scikit-learn.
func (r Ranking) AP() float64 { return ratio(r.area(r.gold), r.gold) }

// auc is the area under the lines that join the points (recall, precision) of
// all thresholds. It starts at the first of them, so it adds nothing from recall 0.
func (r Ranking) auc() float64 {
	var sum, before float64
	for _, l := range r.levels {
		if l.above > 0 {
			sum += (l.correct - before) * (before/l.above + l.correct/l.through) / 2
		}
		before = l.correct
	}
	return ratio(sum, r.gold)
}

// beforeAUC is the area that auc leaves out: the recall at the first threshold, times the precision there.
func (r Ranking) beforeAUC() float64 {
	if len(r.levels) == 0 || r.levels[0].above > 0 {
		return 0
	}
	first := r.levels[0]
	return ratio(first.correct, r.gold) * first.correct / first.through
}

// APUpTo is the mean precision over the recall from 0 to the given one.
func (r Ranking) APUpTo(recall float64) float64 {
	return ratio(r.area(recall*r.gold), recall*r.gold)
}

// area sums the precision at which each of the first facts is found.
func (r Ranking) area(facts float64) float64 {
	var sum, before float64
	for _, l := range r.levels {
		if before >= facts {
			break
		}
		sum += (min(l.correct, facts) - before) * l.correct / l.through
		before = l.correct
	}
	return sum
}

// PrecisionAt is the expected precision of the top n outputs, if there are that many.
func (r Ranking) PrecisionAt(n int) (float64, bool) {
	top := float64(n)
	if top > r.outputs || n < 1 {
		return 0, false
	}
	next := sort.Search(len(r.levels), func(i int) bool { return r.levels[i].through >= top })
	return r.correctAt(next, top) / top, true
}

// correctAt is the expected number of correct outputs in the top n, given the first level that reaches n.
// Tied outputs have no order, so a part of a tie holds that same part of its correct outputs.
func (r Ranking) correctAt(next int, n float64) float64 {
	var before float64
	if next > 0 {
		before = r.levels[next-1].correct
	}
	if next == len(r.levels) || n <= r.levels[next].above {
		return before
	}
	l := r.levels[next]
	return before + (l.correct-before)*(n-l.above)/(l.through-l.above)
}

// MaxF1 is the best F1 of any threshold. F1 = 2PR/(P + R) = 2·correct/(outputs + gold facts).
func (r Ranking) MaxF1() float64 {
	var best float64
	for _, l := range r.levels {
		best = max(best, 2*l.correct/(l.through+r.gold))
	}
	return best
}

// MeanF1 averages the F1 of the top 5, 10, … outputs, up to all of them.
func (r Ranking) MeanF1() float64 { return r.meanF1(r.outputs) }

// MeanF1Gold is MeanF1 up to as many outputs as there are gold facts.
func (r Ranking) MeanF1Gold() float64 { return r.meanF1(min(r.outputs, r.gold)) }

// meanF1Cutoffs averages the F1 of all outputs, and of the top N for each N below that which tables tend to list.
func (r Ranking) meanF1Cutoffs() float64 {
	sum, terms := r.f1(), 1.0
	for _, n := range []int{5, 10, 20, 50, 100, 200, 500, 1000} {
		if top := float64(n); top < r.outputs {
			precision, _ := r.PrecisionAt(n)
			sum += 2 * precision * top / (top + r.gold)
			terms++
		}
	}
	return sum / terms
}

// meanF1 takes time by the number of levels, not of outputs. With G gold facts,
// the F1 of the top n is 2·correct(n)/(n + G). So a fact that is found adds
// 2/(n + G) for each n from the end of its level on, and a part of that for an
// n within the level. The sum over the former n is a difference of harmonic sums.
func (r Ranking) meanF1(upTo float64) float64 {
	terms := int(upTo) / stride
	harmonics := r.harmonics
	if harmonics == nil {
		harmonics = new(harmonicSums)
	}
	// sums[i] − sums[j] is Σ 1/(stride·k + G) over k = j + 1, j + 2, …, i.
	sums := harmonics.from(int(r.gold), terms)
	var sum, before float64
	for _, l := range r.levels {
		n := stride * (int(l.above)/stride + 1)
		for ; n < int(l.through) && n <= stride*terms; n += stride {
			sum += (l.correct - before) * (float64(n) - l.above) / (l.through - l.above) / (float64(n) + r.gold)
		}
		if n > stride*terms {
			break
		}
		sum += (l.correct - before) * (sums[terms] - sums[n/stride-1])
		before = l.correct
	}
	return ratio(2*sum, float64(terms))
}

// stride is the step of the N over which a mean F1 runs.
const stride = 5

// harmonicSums has 1/x + 1/(x − stride) + …, down to the last x that is at least stride. That is
// at [x mod stride][x div stride]. The draws of a bootstrap share one.
type harmonicSums [stride][]float64

// from returns the sums at first, and at some further terms, each a stride on.
func (h *harmonicSums) from(first, terms int) []float64 {
	rest, start := first%stride, first/stride
	sums := slices.Grow(h[rest], max(0, start+terms+1-len(h[rest])))
	if len(sums) == 0 {
		sums = append(sums, 0)
	}
	for k := len(sums); k <= start+terms; k++ {
		sums = append(sums, sums[k-1]+1/float64(stride*k+rest))
	}
	h[rest] = sums
	return sums[start:]
}

// Recall is that of all the outputs together.
func (r Ranking) Recall() float64 { return ratio(r.correct(), r.gold) }

func (r Ranking) precision() float64 { return ratio(r.correct(), r.outputs) }

// f1 is 2PR/(P + R) for the precision and the recall of all the outputs together.
func (r Ranking) f1() float64 { return ratio(2*r.correct(), r.outputs+r.gold) }

func (r Ranking) correct() float64 { return r.correctAt(len(r.levels), r.outputs) }

// Point lies on a precision-recall curve.
type Point struct {
	Recall    float64 `json:"recall"`
	Precision float64 `json:"precision"`
}

// Curve returns the thresholds at which recall grows, thinned to about the
// given number over the whole range of recall. The first and the last are kept.
func (r Ranking) Curve(points int) []Point {
	var curve []Point
	for i, l := range r.levels {
		recall := l.correct / r.gold
		if i == 0 || i == len(r.levels)-1 || recall-curve[len(curve)-1].Recall >= 1/float64(points) {
			curve = append(curve, Point{Recall: recall, Precision: l.correct / l.through})
		}
	}
	return curve
}

func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}
