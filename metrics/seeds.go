package metrics

import (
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
	mean := &Resampled{samples: make(map[Metric]Sample), ofTestSet: first.ofTestSet, facts: first.facts}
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
// variance s². The value over √V is taken to follow Student's t, with Welch and Satterthwaite's
// V² / Σ ((s²/n)² / (n − 1)) degrees of freedom. B rests on many bags, so it has no term in that sum.
func (s Sample) WithSeeds(sides ...[]float64) (low, high, p float64) {
	const mostFreedom = 1e4 // from here on, t is the normal distribution to three digits
	variance := s.variance()
	var unsure float64
	for _, values := range sides {
		if n := float64(len(values)); n > 1 {
			ofMean := stat.Variance(values, nil) / n
			variance += ofMean
			unsure += ofMean * ofMean / (n - 1)
		}
	}
	t := distuv.StudentsT{Sigma: 1, Nu: mostFreedom}
	if unsure > 0 {
		t.Nu = min(mostFreedom, variance*variance/unsure)
	}
	value, standardError := s.Value(), math.Sqrt(variance)
	half := t.Quantile(0.975) * standardError
	p = 1
	if math.Abs(value) > rounding { // equal runs can differ in the last bit of their mean
		p = 2 * t.CDF(-math.Abs(value)/standardError)
	}
	return value - half, value + half, p
}
