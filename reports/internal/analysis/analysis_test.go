package analysis

import (
	"math/rand/v2"
	"testing"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
)

// The cells of the study below.
const (
	good = iota
	asGood
	poor
	goodButShort
	otherTheta
)

func madeUpStudy() *results.Study {
	rng, data := rand.New(rand.NewPCG(1, 1)), &results.Data{TestSet: results.TestSet{Fingerprint: "a"}}
	for range 400 {
		data.TestSet.Gold = append(data.TestSet.Gold, []int32{rng.Int32N(3)})
	}
	gold := data.TestSet.Gold
	scored := func(skill, floor float64) *results.Result {
		r := &results.Result{TestSet: "a"}
		for _, p := range metrics.Cells(make([]float64, 3*len(gold)), 3) {
			if p.Score = rng.NormFloat64(); gold.Has(p) {
				p.Score += skill
			}
			if p.Score > floor {
				r.Outputs = append(r.Outputs, p)
			}
		}
		r.Metrics, _ = metrics.Evaluate(r.Outputs, gold)
		r.Steps = []results.Step{{Number: 1, Rank: 100}, {Number: 2, Rank: 10}}
		return r
	}
	study := &results.Study{Spec: &experiments.Spec{Report: experiments.Report{Resamples: 200}}}
	for i, fit := range []*results.Result{scored(2, -9), scored(2, -9), scored(0.5, -9), scored(2, 2), scored(2, -9)} {
		cell := experiments.Cell{Theta: 1 + i/otherTheta}
		study.Spec.Cells, study.Cells = append(study.Spec.Cells, cell), append(study.Cells, &results.Cell{Cell: cell, Data: data, Fit: fit})
	}
	for cell, mean := range map[int]float64{good: 50, otherTheta: 100} {
		study.Cells[cell].CV = &results.RankEstimate{Ranks: make([]int, 5), Mean: mean, SD: 4} // an interval of ± 5
	}
	for cell, ends := range map[int][2]int{good: {poor, poor}, asGood: {poor, good}, poor: {good, good}} {
		first, last := study.Cells[ends[0]].Fit, study.Cells[ends[1]].Fit
		inner := results.Step{Number: 2, Metrics: study.Cells[cell].Fit.Metrics}
		if cell == asGood {
			inner.Metrics.Set(metrics.AP, 1)
		}
		study.Cells[cell].Path = &results.Result{
			TestSet: "a", FirstOutputs: first.Outputs, Outputs: last.Outputs,
			Steps: []results.Step{{Number: 1, Metrics: first.Metrics}, inner, {Number: 3, Metrics: last.Metrics}},
		}
	}
	return study
}

func TestVerdicts(t *testing.T) {
	of := func(cells ...int) experiments.Selection { return experiments.Selection{Cells: cells} }
	claim := func(kind experiments.ClaimKind, q experiments.Quantity, cells, others experiments.Selection, value, tolerance float64) experiments.Claim {
		return experiments.Claim{Kind: kind, Quantities: []experiments.Quantity{q}, Cells: cells, Others: others, Value: &value, Tolerance: tolerance}
	}
	cases := []struct {
		claim experiments.Claim
		want  Outcome
	}{
		{claim(experiments.Beats, "ap", of(good), of(poor), 0, 0), Holds},
		{claim(experiments.Beats, "ap", of(poor), of(good), 0, 0), Fails},
		{claim(experiments.Beats, "ap", of(good), of(asGood, poor), 0, 0), Undecided},
		{claim(experiments.Beats, "ap", of(good), experiments.Selection{Cells: []int{poor}, Absent: []string{"X"}}, 0, 0), Undecided},
		{claim(experiments.Beats, "ap", of(), of(poor), 0, 0), Undecided},
		// Stopping short loses AP, but nothing over the recall that both reach.
		{claim(experiments.Beats, "ap", of(good), of(goodButShort), 0, 0), Holds},
		{claim(experiments.Beats, experiments.SharedAP, of(good), of(goodButShort), 0, 0), Undecided},
		{claim(experiments.Beats, experiments.SharedAP, of(goodButShort), of(poor), 0, 0), Holds},
		{claim(experiments.Near, experiments.CVRank, of(good), of(), 52, 8), Holds},
		{claim(experiments.Near, experiments.CVRank, of(good), of(), 52, 4), Undecided},
		{claim(experiments.Near, experiments.CVRank, of(good), of(), 70, 10), Fails},
		{claim(experiments.Near, experiments.FirstRank, of(good), of(), 100, 0), Holds},
		{claim(experiments.Near, "ap", of(good), of(), 0.5, 0.1), Fails},
		{claim(experiments.Near, "p@500", of(goodButShort), of(), 0.5, 1), Undecided},
		{claim(experiments.Stable, experiments.CVRank, of(good, otherTheta), of(), 0, 60), Holds},
		{claim(experiments.Stable, experiments.CVRank, of(good, otherTheta), of(), 0, 55), Undecided},
		{claim(experiments.Stable, experiments.CVRank, of(good, otherTheta), of(), 0, 45), Undecided},
		{claim(experiments.Stable, experiments.CVRank, of(good, otherTheta), of(), 0, 30), Fails},
		{claim(experiments.Peaks, "ap", of(good), of(), 0, 0), Holds},
		{claim(experiments.Peaks, "ap", of(asGood), of(), 0, 0), Undecided},
		{claim(experiments.Peaks, "ap", of(poor), of(), 0, 0), Fails},
	}
	study := madeUpStudy()
	for _, c := range cases {
		study.Spec.Claims = append(study.Spec.Claims, c.claim)
	}
	a, err := New(t.Context(), study, 2)
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range cases {
		if a.Verdicts[i].Outcome != c.want {
			t.Errorf("claim %d: got %+v, want %s", i, a.Verdicts[i], c.want)
		}
	}

	study.Cells[poor].Fit.TestSet = "b"
	if _, err := New(t.Context(), study, 2); err == nil {
		t.Error("a result from another test set was accepted")
	}
}
