package analysis

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
)

// seeded appends a cell for each fit, with the seeds 1, 2, …, and returns their positions.
func (b bench) seeded(model string, theta int, random bool, fits ...*results.Result) (positions []int) {
	for i, fit := range fits {
		positions = append(positions, b.add(model, theta, fit, func(c *results.Cell) {
			c.ID = fmt.Sprintf("%s_theta%d_seed%d", model, theta, i+1)
			c.Seed, c.Model.Random = new(int64(i+1)), random
		}))
	}
	return positions
}

// skilled returns fits that share their noise, so that only their skills set them apart.
func (b bench) skilled(noise uint64, skills ...float64) (fits []*results.Result) {
	for _, skill := range skills {
		fits = append(fits, b.full(noise, skill))
	}
	return fits
}

func TestEachKindOfClaimCountsTheSeeds(t *testing.T) {
	for _, test := range []struct {
		skills []float64
		want   Outcome
	}{
		{[]float64{1.98, 2, 2.02}, Holds},
		{[]float64{1.2, 2, 3.3}, Undecided}, // about the same mean
	} {
		b := newBench(t, 1000)
		x := b.seeded("x", 1, true, b.skilled(1, test.skills...)...)
		again := b.seeded("x", 2, true, b.skilled(1, test.skills...)...)
		y := b.seeded("y", 1, true, b.skilled(2, 1.19, 1.2, 1.21)...)
		for _, v := range []Verdict{
			b.expect(test.want, beatsIn("ap", cells(x...), cells(y...))),
			b.expect(test.want, beatsIn(experiments.SharedAP, cells(x...), cells(y...))),
			b.expect(test.want, nearTo("ap", cells(x...), 0.86, 0.06), " ± "),
			b.expect(test.want, stableIn("ap", cells(append(x, again...)...), 0.05), "over 2 values of θ"),
		} {
			if len(v.Evidence) != 1 {
				t.Errorf("a group is one part, but there are %+v", v.Evidence)
			}
		}
	}
}

func TestARowIsTheMeanOfItsSeeds(t *testing.T) {
	b := newBench(t, 400)
	fits := []*results.Result{b.fit(1, 2, 0.5), b.fit(2, 1.5, 1.5), b.fit(3, 2.5, 1)}
	b.seeded("x", 1, true, fits...)
	same := b.full(4, 1)
	b.seeded("y", 1, false, same, same, same)
	a := b.analyse()
	x, y := a.Rows[0], a.Rows[1]

	var aps, shared []float64
	recall, _ := fits[1].Metrics.Get(metrics.Recall) // the lowest
	upTo := func(fit *results.Result) float64 {
		return metrics.Rank(fit.Outputs, b.data.TestSet.Gold).APUpTo(recall)
	}
	for _, fit := range fits {
		ap, _ := fit.Metrics.Get(metrics.AP)
		aps = append(aps, ap)
		shared = append(shared, upTo(fit)-upTo(same))
	}
	mean, sd := stat.MeanStdDev(aps, nil)
	if e, _ := a.Metric(x, metrics.AP); len(a.Rows) != 2 || e.Value != mean || *e.SD != sd {
		t.Errorf("%d rows, and %+v for %v ± %v", len(a.Rows), e, mean, sd)
	}
	if d, _ := a.Between(x, y, experiments.SharedAP); math.Abs(d.Value-stat.Mean(shared, nil)) > 1e-12 {
		t.Errorf("the gain over shared recall is %v, and those of the seeds are %v", d.Value, shared)
	}
	if _, has := a.Metric(x, metrics.P500); has {
		t.Error("the row has a metric that one of its seeds lacks")
	}

	ofRow, _ := a.Metric(y, metrics.AP)
	ofCell, _ := a.Metric(a.Cells[5], metrics.AP)
	if ofRow != ofCell || a.resampled[y].Resampled != a.resampled[a.Cells[5]].Resampled {
		t.Errorf("equal seeds have %+v as a row and %+v as a cell, or were resampled apart", ofRow, ofCell)
	}
}

func TestClaimsOverSomeSeeds(t *testing.T) {
	b := newBench(t, 400)
	x := b.seeded("x", 1, true, append(b.skilled(1, 2, 2.05), nil)...)
	y := b.seeded("y", 1, true, b.skilled(2, 0.5, 0.55, 0.6)...)
	failed := b.expect(Undecided, beatsIn("ap", cells(x...), cells(y...)), "x_theta1_seed3: its job failed")
	if len(failed.Evidence) != 1 {
		t.Errorf("the seeds that have finished were judged: %+v", failed.Evidence)
	}
	b.expect(Holds, beatsIn("ap", cells(x[:2]...), cells(y...)), "x seed=1,2 at θ = 1 against y:")
	b.expect(Holds, beatsIn("ap", cells(x[0]), cells(y...)), "x seed=1 has one seed")
	// The seeds of one row are not set against each other.
	b.expect(Holds, beatsIn("ap", cells(x[:2]...), cells(append(y, x[:2]...)...)))
	b.expect(Undecided, beatsIn("ap", cells(y...), cells(y...)), "y_theta1: none of the claim's others")
}

func TestPeaksInAMetricThatStepsLack(t *testing.T) {
	b := newBench(t, 400)
	poor, best, good := b.full(1, 0.3), b.full(1, 3), b.full(1, 1.5)
	// The best step is inside the path, but no step says so in MAP.
	x := b.add("x", 1, b.full(1, 0.6), onPath(2, poor, b.full(1, 0.6), best, good))
	for i := range b.study.Cells[x].Path.Steps {
		b.study.Cells[x].Path.Steps[i].Metrics = metrics.Summary{}
	}
	b.expect(Undecided, claimOf(experiments.Peaks, "map", cells(x)), "do not store this metric")
	b.expect(Undecided, claimOf(experiments.Peaks, "micro_f1", cells(x)), "needs a threshold")
}
