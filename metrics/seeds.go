package metrics

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// MeanOverSeeds returns the samples of a method's mean over its runs, draw by draw. It lacks a metric that
// one of them lacks. All the runs must come from one Bootstrap, with the same Asked and the same recalls.
func MeanOverSeeds(runs []*Resampled) *Resampled {
	first := runs[0]
	if len(runs) == 1 {
		return first
	}
	meanOf := func(sampleOf func(*Resampled) Sample) Sample {
		sum := slices.Clone(sampleOf(first))
		for _, run := range runs[1:] {
			for d, value := range sampleOf(run) {
				sum[d] += value
			}
		}
		for d := range sum {
			sum[d] /= float64(len(runs))
		}
		return sum
	}
	mean := &Resampled{samples: make(map[Metric]Sample), ofTestSet: make(map[Metric]Doubt), facts: first.facts}
	for _, run := range runs { // the relations that a macro F1 is over can depend on a run's answers
		maps.Copy(mean.ofTestSet, run.ofTestSet)
		mean.beforeAUC += run.beforeAUC / float64(len(runs))
	}
	for m := range first.samples {
		mean.samples[m] = meanOf(func(r *Resampled) Sample { return r.Of(m) })
	}
	for i := range first.UpTo {
		mean.UpTo = append(mean.UpTo, meanOf(func(r *Resampled) Sample { return r.UpTo[i] }))
	}
	return mean
}

// WithSeeds returns the 95% interval, and the two-sided p-value for a true value of 0, over both the test
// bags and the seeds. The sample is that of a mean over seeds, or of the difference of two such means.
// Each side has the values that its seeds reach on the test set. One with a single value adds nothing.
//
// The variance is V = B + Σ s²/n, where B is that of the draws, and a side has n seeds with the sample
// variance s². The value over √V is taken to follow Student's t. By Welch and Satterthwaite, that has
// V² / Σ (v²/ν) degrees of freedom, over the terms v of V with their own degrees ν. Those of s²/n are n − 1.
// B is unsure both by the number of draws and by that of the test set's facts, so it counts once for each.
func (s Sample) WithSeeds(facts int, sides ...[]float64) (low, high, p float64) {
	variance := s.variance()
	var unsure float64
	for _, n := range []int{len(s.draws()), facts} {
		unsure += variance * variance / float64(max(1, n-1))
	}
	for _, values := range sides {
		if n := float64(len(values)); n > 1 {
			ofMean := stat.Variance(values, nil) / n
			variance += ofMean
			unsure += ofMean * ofMean / (n - 1)
		}
	}
	t := distuv.StudentsT{Sigma: 1, Nu: 1} // without any spread, the degrees do not matter
	if unsure > 0 {
		t.Nu = variance * variance / unsure
	}
	value, standardError := s.Value(), math.Sqrt(variance)
	half := t.Quantile(0.975) * standardError
	p = 1
	if math.Abs(value) > rounding { // equal runs can differ in the last bit of their mean
		p = 2 * t.CDF(-math.Abs(value)/standardError)
	}
	return value - half, value + half, p
}
