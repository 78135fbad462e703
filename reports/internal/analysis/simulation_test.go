package analysis

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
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

// trial draws a test set, a model, an equal one and a better one. It has the report judge
// whether each of the first few rivals beats the model, on 3 of their seeds and then on all 5.
func (n noise) trial(t *testing.T, rng *rand.Rand, rivals int) *Analysis {
	const bags, skill, moreSkill = 70, 0.5, 1.2
	b := newBench(t, 0)
	b.study.Spec.Report.Resamples, b.study.Spec.Seed = 100, rng.Int64()
	for range bags {
		b.data.TestSet.Gold = append(b.data.TestSet.Gold, []int32{rng.Int32N(2)})
	}
	gold := b.data.TestSet.Gold
	own := b.seeded("own", 0, true, n.fits(rng, gold, skill)...)
	var claims []experiments.Claim
	for i, fits := range [][]*results.Result{n.fits(rng, gold, skill), n.fits(rng, gold, moreSkill)}[:rivals] {
		// Each model has a θ of its own, so that only the pairs of the claims are compared.
		rival := b.seeded("rival", 1+i, true, fits...)
		for _, seeds := range []int{3, 5} {
			claims = append(claims, beatsIn("ap", cells(rival[:seeds]...), cells(own[:seeds]...)))
		}
	}
	return b.analyse(claims...)
}

// TestSeedsTellModelsApart prints the table of docs/method.md.
func TestSeedsTellModelsApart(t *testing.T) {
	realdata.Slow(t)
	const trials, withGap, mostFalse = 1000, 250, 0.08
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // the heap is tiny, so collecting it would take much of the time

	table := "\n| Noise | Seeds' sd | Gap | Equal, 3 seeds | Equal, 5 seeds | Gap, 3 seeds | Gap, 5 seeds |\n"
	for world, n := range []noise{
		{name: "Mostly the bags", ofModel: 1, ofRun: 0.1, ofSkill: 0.02},
		{name: "Both", ofModel: 0.9, ofRun: 0.4, ofSkill: 0.25},
		{name: "Mostly the seeds", ofModel: 0.2, ofRun: 1, ofSkill: 0.5},
	} {
		rng := rand.New(rand.NewPCG(uint64(world), 14))
		var apart, found [2]float64 // with 3 seeds and with 5
		var sd, gap float64
		for i := range trials {
			rivals := 1
			if i < withGap {
				rivals = 2
			}
			a := n.trial(t, rng, rivals)
			for k, v := range a.Verdicts {
				if k < 2 && v.Outcome != Undecided {
					apart[k]++
				} else if k >= 2 && v.Outcome == Holds {
					found[k-2]++
				}
			}
			if i < withGap {
				e, _ := a.Metric(a.Rows[0], metrics.AP)
				d, _ := a.Between(a.Rows[2], a.Rows[0], "ap")
				sd += *e.SD / withGap
				gap += d.Value / withGap
			}
		}
		table += fmt.Sprintf("| %s | %.3f | %.2f | %.1f%% | %.1f%% | %.0f%% | %.0f%% |\n", n.name, sd, gap,
			100*apart[0]/trials, 100*apart[1]/trials, 100*found[0]/withGap, 100*found[1]/withGap)
		// A test that never decides would pass the first condition alone.
		if max(apart[0], apart[1]) > mostFalse*trials || min(found[0], found[1]) < 2*mostFalse*withGap {
			t.Errorf("%s: equal models differ in %v trials, and the gap is found in %v", n.name, apart, found)
		}
	}
	t.Log(table)
}
