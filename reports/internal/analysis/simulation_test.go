package analysis

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"repro/experiments"
	"repro/internal/realdata"
	"repro/metrics"
	"repro/results"
)

// noise says how the scores of a synthetic model vary, in standard deviations.
type noise struct {
	name string
	// ofModel is the noise in each score that all of a model's seeds share, and ofRun that of one seed alone.
	ofModel, ofRun float64
	// ofSkill is how far a seed moves the scores of all facts.
	ofSkill float64
}

// fits trains a model with five seeds. Its facts score skill above the other outputs, on average.
func (n noise) fits(rng *rand.Rand, gold metrics.Gold, skill float64) (fits []*results.Result) {
	const relations, seeds = 2, 5
	shared := make([]float64, relations*len(gold))
	for i := range shared {
		shared[i] = n.ofModel * rng.NormFloat64()
	}
	for range seeds {
		fit := &results.Result{TestSet: "a", Outputs: metrics.Cells(shared, relations)}
		own := skill + n.ofSkill*rng.NormFloat64()
		for i, p := range fit.Outputs {
			fit.Outputs[i].Score += n.ofRun * rng.NormFloat64()
			if gold.Has(p) {
				fit.Outputs[i].Score += own
			}
		}
		fit.Metrics, _ = metrics.Evaluate(fit.Outputs, gold)
		fits = append(fits, fit)
	}
	return fits
}

// TestSeedsTellModelsApart prints the table of docs/method.md. Each trial draws a test set, two equal
// models and a better one, and has the report judge claims on the first 3 of their seeds and on all 5.
func TestSeedsTellModelsApart(t *testing.T) {
	realdata.Slow(t)
	const (
		trials, bags     = 1000, 70
		skill, moreSkill = 0.5, 1.2
		mostFalse        = 0.08
	)
	table := "\n| Noise | Seeds' sd | Gap | Equal, 3 seeds | Equal, 5 seeds | Gap, 3 seeds | Gap, 5 seeds |\n"
	for world, n := range []noise{
		{name: "Mostly the bags", ofModel: 1, ofRun: 0.1, ofSkill: 0.02},
		{name: "Both", ofModel: 0.9, ofRun: 0.4, ofSkill: 0.25},
		{name: "Mostly the seeds", ofModel: 0.2, ofRun: 1, ofSkill: 0.5},
	} {
		rng := rand.New(rand.NewPCG(uint64(world), 14))
		var found [4]float64
		var sd, gap float64
		for range trials {
			b := newBench(t, 0)
			b.study.Spec.Report.Resamples, b.study.Spec.Seed = 100, rng.Int64()
			for range bags {
				b.data.TestSet.Gold = append(b.data.TestSet.Gold, []int32{rng.Int32N(2)})
			}
			// Each model has a θ of its own, so that only the pairs of the claims are compared.
			gold := b.data.TestSet.Gold
			x := b.seeded("x", 1, true, n.fits(rng, gold, skill)...)
			equal := b.seeded("equal", 2, true, n.fits(rng, gold, skill)...)
			better := b.seeded("better", 3, true, n.fits(rng, gold, moreSkill)...)
			var claims []experiments.Claim
			for _, rival := range [][]int{equal, better} {
				for _, seeds := range []int{3, 5} {
					claims = append(claims, beatsIn("ap", cells(rival[:seeds]...), cells(x[:seeds]...)))
				}
			}
			a := b.analyse(claims...)
			for i, v := range a.Verdicts {
				if isEqual := i < 2; v.Outcome == Holds || isEqual && v.Outcome == Fails {
					found[i]++
				}
			}
			e, _ := a.Metric(a.Rows[0], metrics.AP)
			d, _ := a.Between(a.Rows[2], a.Rows[0], "ap")
			sd += *e.SD / trials
			gap += d.Value / trials
		}
		table += fmt.Sprintf("| %s | %.3f | %.2f |", n.name, sd, gap)
		for _, count := range found {
			table += fmt.Sprintf(" %.1f%% |", 100*count/trials)
		}
		table += "\n"
		// A test that never decides would pass the first condition alone.
		if max(found[0], found[1]) > mostFalse*trials || min(found[2], found[3]) < 2*mostFalse*trials {
			t.Errorf("%s: of %d trials, equal models differ in %v, and the gap is found in %v", n.name, trials, found[:2], found[2:])
		}
	}
	t.Log(table)
}
