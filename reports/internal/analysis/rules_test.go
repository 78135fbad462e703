package analysis

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
)

// bench makes up a study, cell by cell, on a synthetic test set of three relations.
type bench struct {
	*testing.T
	study *results.Study
	data  *results.Data
}

func newBench(t *testing.T, bags int) bench {
	rng := rand.New(rand.NewPCG(1, 1))
	data := &results.Data{TestSet: results.TestSet{Fingerprint: "a"}, Relations: 3}
	data.Test.Bags = bags
	for range bags {
		data.TestSet.Gold = append(data.TestSet.Gold, []int32{rng.Int32N(3)})
	}
	spec := &experiments.Spec{Report: experiments.Report{Resamples: 200}}
	return bench{T: t, study: &results.Study{Spec: spec}, data: data}
}

// fit scores every cell. Fits of one seed have the same noise, and those that score at most floor are not output.
func (b bench) fit(seed uint64, skill, floor float64) *results.Result {
	rng, gold := rand.New(rand.NewPCG(seed, 2)), b.data.TestSet.Gold
	r := &results.Result{TestSet: "a", Steps: []results.Step{{Number: 1, Rank: 100}, {Number: 2, Rank: 10}}}
	for _, p := range metrics.Cells(make([]float64, 3*len(gold)), 3) {
		p.Score = rng.NormFloat64()
		if gold.Has(p) {
			p.Score += skill
		}
		if p.Score > floor {
			r.Outputs = append(r.Outputs, p)
		}
	}
	r.Metrics, _ = metrics.Evaluate(r.Outputs, gold)
	return r
}

func (b bench) full(seed uint64, skill float64) *results.Result {
	return b.fit(seed, skill, math.Inf(-1))
}

// add appends a cell, and returns its position.
func (b bench) add(model string, theta int, fit *results.Result, edits ...func(*results.Cell)) int {
	c := &results.Cell{Data: b.data, Fit: fit}
	c.ID, c.Theta, c.Model = model, theta, experiments.Model{Name: model, Label: model}
	for _, edit := range edits {
		edit(c)
	}
	b.study.Cells = append(b.study.Cells, c)
	b.study.Spec.Cells = append(b.study.Spec.Cells, c.Cell)
	return len(b.study.Cells) - 1
}

func atRank(target int, isPapers bool) func(*results.Cell) {
	return func(c *results.Cell) {
		c.Model.Ranked, c.Rank = true, experiments.Rank{Target: target, Paper: isPapers}
	}
}

func labelled(label string) func(*results.Cell) { return func(c *results.Cell) { c.Label = label } }

func onHalfTheBags(c *results.Cell) { c.Condition.TrainShare = 0.5 }

// onPath gives a cell a path with a step for each fit, and stops it at one of them, counted from 1.
func onPath(stop int, fits ...*results.Result) func(*results.Cell) {
	return func(c *results.Cell) {
		c.Fit.Steps = []results.Step{{Number: stop}}
		c.Path = &results.Result{TestSet: "a", FirstOutputs: fits[0].Outputs, Outputs: fits[len(fits)-1].Outputs}
		for i, fit := range fits {
			c.Path.Steps = append(c.Path.Steps, results.Step{Number: i + 1, Metrics: fit.Metrics})
		}
	}
}

func cells(positions ...int) experiments.Selection {
	return experiments.Selection{Cells: positions}
}

func claimOf(kind experiments.ClaimKind, q experiments.Quantity, s experiments.Selection) experiments.Claim {
	return experiments.Claim{Kind: kind, Quantities: []experiments.Quantity{q}, Cells: s}
}

func beatsIn(q experiments.Quantity, s, others experiments.Selection) experiments.Claim {
	claim := claimOf(experiments.Beats, q, s)
	claim.Others = others
	return claim
}

func nearTo(q experiments.Quantity, s experiments.Selection, value, tolerance float64) experiments.Claim {
	claim := claimOf(experiments.Near, q, s)
	claim.Value, claim.Tolerance = &value, tolerance
	return claim
}

func stableIn(q experiments.Quantity, s experiments.Selection, tolerance float64) experiments.Claim {
	claim := claimOf(experiments.Stable, q, s)
	claim.Tolerance = tolerance
	return claim
}

func (b bench) analyse(claims ...experiments.Claim) *Analysis {
	b.Helper()
	b.study.Spec.Claims = claims
	a, err := New(b.Context(), b.study, 2)
	if err != nil {
		b.Fatal(err)
	}
	return a
}

// expect checks a claim's verdict, and that its evidence says some things.
func (b bench) expect(want Outcome, claim experiments.Claim, says ...string) Verdict {
	b.Helper()
	v := b.analyse(claim).Verdicts[0]
	var text string
	for _, e := range v.Evidence {
		text += e.Subject + ": " + e.Finding + "\n"
	}
	lacks := func(words string) bool { return !strings.Contains(text, words) }
	if v.Outcome != want || slices.ContainsFunc(says, lacks) {
		b.Errorf("the verdict is %s, but should be %s and say %q:\n%s", v.Outcome, want, says, text)
	}
	return v
}

// narrowLead returns two fits whose difference in AP has a p-value that a correction for two tests takes over the level.
func (b bench) narrowLead() (ahead, behind *results.Result) {
	bootstrap := metrics.NewBootstrap(b.data.TestSet.Gold, b.study.Spec.Report.Resamples, b.study.Spec.Seed)
	behind = b.full(1, 1)
	resampled := bootstrap.Resample(behind.Outputs)
	for skill := 1.0; skill < 2; skill += 0.005 {
		ahead = b.full(2, skill)
		if d := gain(bootstrap.Resample(ahead.Outputs), resampled, metrics.AP); d.Value > 0 && d.P < level && 2*d.P > level {
			return ahead, behind
		}
	}
	b.Fatal("no skill gives such a lead")
	return nil, nil
}

func TestAClaimsFamilyIsItsOwnParts(t *testing.T) {
	b := newBench(t, 400)
	ahead, behind := b.narrowLead()
	x, y := b.add("x", 1, ahead), b.add("y", 1, behind)
	alone := b.expect(Holds, beatsIn("ap", cells(x), cells(y)))
	b.expect(Fails, beatsIn("ap", cells(y), cells(x)))

	twin := b.add("twin", 1, behind)
	b.add("elsewhere", 7, behind)
	both := beatsIn("ap", cells(x), cells(y, twin))
	a := b.analyse(beatsIn("ap", cells(x), cells(y)), both)
	if !slices.Equal(a.Verdicts[0].Evidence, alone.Evidence) {
		t.Errorf("other cells and claims have changed %+v into %+v", alone, a.Verdicts[0])
	}
	d, _ := a.Between(a.Cells[x], a.Cells[y], "ap")
	if d.Family != 3 || d.Holm != 3*d.P {
		t.Errorf("the table corrects %v to %v over %d differences, but it has three", d.P, d.Holm, d.Family)
	}
	b.expect(Undecided, both, FormatP(2*d.P))
	twice := beatsIn("ap", cells(x), cells(y))
	twice.Quantities = append(twice.Quantities, experiments.SharedAP) // the same, for two full rankings
	b.expect(Undecided, twice, FormatP(2*d.P))
}

func TestOneFailingPartFailsAClaim(t *testing.T) {
	b := newBench(t, 400)
	x, worse, better := b.add("x", 1, b.full(1, 1)), b.add("worse", 1, b.full(2, 0)), b.add("better", 1, b.full(3, 2))
	equal := b.add("equal", 1, b.full(1, 1))
	b.expect(Undecided, beatsIn("ap", cells(x), cells(worse, equal)))
	b.expect(Fails, beatsIn("ap", cells(x), cells(worse, better, equal)))
}

func TestBeatsPairsLikeWithLike(t *testing.T) {
	b := newBench(t, 400)
	// The rival at its best beats x at either of its other places.
	x := cells(b.add("x", 1, b.full(1, 3)), b.add("x", 2, b.full(1, 1)), b.add("x", 1, b.full(1, 1), onHalfTheBags))
	y := cells(b.add("y", 1, b.full(1, 2)), b.add("y", 2, b.full(1, 0)), b.add("y", 1, b.full(1, 0), onHalfTheBags))
	b.expect(Holds, beatsIn("ap", x, y))
}

func TestNearNeedsTheWholeInterval(t *testing.T) {
	b := newBench(t, 400)
	x := b.add("x", 1, b.full(1, 1))
	e, _ := b.analyse().Metric(b.study.Cells[x], metrics.AP)
	for _, c := range []struct {
		from, to float64
		want     Outcome
	}{
		{e.Low - 0.001, e.High + 0.001, Holds},
		{e.Low + 0.001, 1, Undecided}, {0, e.High - 0.001, Undecided},
		{e.High - 0.001, 1, Undecided}, {0, e.Low + 0.001, Undecided},
		{e.High + 0.001, 1, Fails}, {0, e.Low - 0.001, Fails},
	} {
		b.expect(c.want, nearTo("ap", cells(x), (c.from+c.to)/2, (c.to-c.from)/2))
	}
	relative := nearTo("ap", cells(x), 0.25, 0.8)
	relative.Relative = true
	b.expect(Fails, relative, "± 0.2")

	papers := nearTo("ap", cells(x), 0, 1)
	papers.Value = nil
	b.expect(Undecided, papers, "no published value")
	b.study.Spec.Paper.Metrics = []experiments.PaperMetrics{{Model: "x", Theta: 1, Values: b.study.Cells[x].Fit.Metrics}}
	papers.Tolerance = 0.1
	b.expect(Holds, papers)

	b.expect(Undecided, nearTo("p@500", cells(b.add("few", 1, b.fit(1, 1, 2))), 0.5, 1), "P@500 is absent")

	b.study.Cells[x].Fit.Steps[0].Estimate = true
	b.expect(Undecided, nearTo(experiments.FirstRank, cells(x), 100, 1), "an estimate")
}

func TestStableNeedsTheUncertaintyToAgree(t *testing.T) {
	b := newBench(t, 400)
	up := cells(b.add("up", 1, b.full(1, 1)), b.add("up", 2, b.full(2, 1.1)))
	down := cells(b.add("down", 1, b.full(2, 1.1)), b.add("down", 2, b.full(1, 1)))
	a := b.analyse()
	d := a.subtract(a.Cells[1], a.Cells[0], "ap")
	reach := max(-d.Low, d.High)
	for _, series := range []experiments.Selection{up, down} {
		b.expect(Holds, stableIn("ap", series, reach+0.02))
		b.expect(Undecided, stableIn("ap", series, reach-0.02))
		b.expect(Undecided, stableIn("ap", series, 0))
	}
	if math.Abs(d.Value) > reach-0.02 {
		t.Errorf("the values alone must agree, but differ by %+v", d)
	}

	// The draws are paired, so equal outputs are stable however wide their own intervals are.
	same := cells(b.add("same", 1, b.full(1, 1)), b.add("same", 2, b.full(1, 1)))
	b.expect(Holds, stableIn("ap", same, 0.001))
	same.Cells = append(same.Cells, b.add("same", 3, b.full(1, 2)))
	b.expect(Fails, stableIn("ap", same, 0.001))
	b.expect(Undecided, stableIn("ap", cells(0), 1), "fewer than two")

	short := cells(b.add("short", 1, b.full(1, 1)), b.add("short", 2, b.full(1, 1)), b.add("short", 3, b.fit(1, 1, 2)))
	b.expect(Undecided, stableIn("p@500", short, 1), "absent at θ = 3")
}

func TestStableKeepsTheSeriesApart(t *testing.T) {
	b := newBench(t, 400)
	good, poor := b.full(1, 2), b.full(1, 0.5)
	b.expect(Holds, stableIn("ap", cells(
		b.add("x", 1, good), b.add("x", 2, good), b.add("y", 1, poor), b.add("y", 2, poor),
		b.add("x", 1, poor, onHalfTheBags), b.add("x", 2, poor, onHalfTheBags),
		b.add("y", 1, good, onHalfTheBags), b.add("y", 2, good, onHalfTheBags),
	), 0.01))
	b.expect(Holds, stableIn("ap", cells(
		b.add("papers", 1, good, atRank(51, true)), b.add("papers", 2, good, atRank(37, true)),
		b.add("papers", 1, poor, atRank(5, false)), b.add("papers", 2, poor, atRank(5, false)),
	), 0.01), "the paper's rank")
	// A fixed rank that happens to be the paper's at one θ stays in its series.
	b.expect(Fails, stableIn("ap", cells(
		b.add("fixed", 1, good, atRank(37, false)), b.add("fixed", 2, good, atRank(37, false)),
		b.add("fixed", 3, poor, atRank(37, true)),
	), 0.01), "over 3 values")
}

func TestStableDoesNotMissAVariantThatWasTriedOnce(t *testing.T) {
	b := newBench(t, 400)
	good := b.full(1, 2)
	x1, x2, tuned := b.add("x", 1, good), b.add("x", 2, good), b.add("x", 2, b.full(1, 3), labelled("tuned"))
	b.expect(Holds, stableIn("ap", cells(x1, x2, tuned), 0.01))
	b.expect(Undecided, stableIn("ap", cells(tuned), 0.01), "fewer than two")
	b.expect(Undecided, stableIn("ap", cells(x1, x2, b.add("y", 2, good)), 0.01), "fewer than two")
}

func TestEqualRankingsHaveNoIntervalForTheirDifference(t *testing.T) {
	b := newBench(t, 400)
	x, y := b.add("x", 1, b.full(1, 1)), b.add("y", 1, b.full(1, 1))
	b.expect(Undecided, beatsIn("ap", cells(x), cells(y)), "no interval: no spread")
}

func TestPeaks(t *testing.T) {
	for _, c := range []struct {
		name string
		// skills has that of each step of the path, and own is the cell's, which stops at the step stop.
		skills []float64
		own    float64
		stop   int
		want   Outcome
	}{
		{"a peak", []float64{0.5, 2, 0.5}, 2, 2, Holds},
		{"no rise", []float64{2, 2, 0.5}, 2, 2, Undecided},
		{"no fall", []float64{0.5, 2, 2}, 2, 2, Undecided},
		{"flat", []float64{1, 1, 1}, 1, 2, Undecided},
		{"only rising", []float64{0.5, 1, 2}, 1, 2, Fails},
		{"only falling", []float64{2, 1, 0.5}, 1, 2, Fails},
		{"only falling from the cell's step", []float64{2, 1, 0.5}, 2, 1, Fails},
		{"a peak at another step", []float64{0.5, 1, 3, 2}, 1, 2, Undecided},
		{"the path ends before the cell's step", []float64{0.5, 0.7, 1}, 2, 9, Undecided},
		{"the path ends at the cell's step", []float64{2, 0.7, 1}, 1, 3, Undecided},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := newBench(t, 400)
			var path []*results.Result
			for _, skill := range c.skills {
				path = append(path, b.full(1, skill))
			}
			x := b.add("x", 1, b.full(1, c.own), onPath(c.stop, path...))
			b.expect(c.want, claimOf(experiments.Peaks, "ap", cells(x)))
		})
	}

	b := newBench(t, 400)
	ahead, behind := b.narrowLead()
	narrow := b.add("narrow", 1, ahead, onPath(2, behind, ahead, behind))
	b.expect(Undecided, claimOf(experiments.Peaks, "ap", cells(narrow)))
	dip := b.add("a dip by chance", 1, behind, onPath(2, ahead, behind, ahead))
	b.expect(Undecided, claimOf(experiments.Peaks, "ap", cells(dip)))
	peak := b.add("peak", 1, b.full(1, 2), onPath(2, b.fit(1, 1, 2), b.full(1, 2), behind))
	b.expect(Undecided, claimOf(experiments.Peaks, "p@500", cells(peak)), "P@500 is absent")
	b.expect(Undecided, claimOf(experiments.Peaks, "ap", cells(peak, b.add("no path", 1, behind))), "its path failed")
}

// everyKind returns a claim of each kind that would hold, and one that would fail, on a large test set.
func (b bench) everyKind(q experiments.Quantity, floor float64) (holding, failing []experiments.Claim) {
	good, poor := func() *results.Result { return b.fit(1, 2, floor) }, b.fit(1, 0.3, floor)
	x := b.add("x", 1, good(), onPath(2, poor, good(), poor))
	x2 := b.add("x", 2, good())
	y := b.add("y", 1, b.fit(1, 0.3, floor), onPath(2, good(), poor, good()))
	y2 := b.add("y", 2, good())
	holding = []experiments.Claim{
		beatsIn(q, cells(x), cells(y)), nearTo(q, cells(x), 0.5, 0.5), stableIn(q, cells(x, x2), 0.5),
		claimOf(experiments.Peaks, q, cells(x)),
	}
	failing = []experiments.Claim{
		beatsIn(q, cells(y), cells(x)), nearTo(q, cells(x), 0, 0), stableIn(q, cells(y, y2), 0),
		claimOf(experiments.Peaks, q, cells(y)),
	}
	return holding, failing
}

func TestNoClaimRestsOnADoubtfulIntervalOrOnAMetricThatIgnoresScores(t *testing.T) {
	for _, c := range []struct {
		bags  int
		q     experiments.Quantity
		floor float64
		// why is empty if the claims can be judged.
		why string
	}{
		{400, "ap", -99, ""},
		{50, "ap", -99, "(no interval: small test set)"},
		{400, "f1", 0.5, ""},
		{400, "f1", -99, "F1 is the same for every model that scores all cells"},
	} {
		b := newBench(t, c.bags)
		holding, failing := b.everyKind(c.q, c.floor)
		for want, claims := range map[Outcome][]experiments.Claim{Holds: holding, Fails: failing} {
			if c.why != "" {
				want = Undecided
			}
			for _, claim := range claims {
				if v := b.expect(want, claim, c.why); v.Evidence[0].Untested != (c.why != "") {
					t.Errorf("%+v is wrongly marked", v.Evidence[0])
				}
			}
		}
	}

	b := newBench(t, 400)
	winners, all, perfect := b.add("winners", 1, b.fit(1, 2, 1)), b.add("all", 1, b.full(1, 1)), b.add("perfect", 1, b.full(1, 20))
	b.expect(Undecided, beatsIn("f1", cells(winners), cells(all)), "as all does")
	b.expect(Undecided, beatsIn("recall", cells(all), cells(winners)), "as all does")
	b.expect(Undecided, beatsIn("p@500", cells(all), cells(b.add("few", 1, b.fit(1, 1, 2)))), "P@500 is absent")
	b.expect(Undecided, nearTo("ap", cells(perfect), 1, 0), "1.000 (no interval: too near 1)")
	b.expect(Holds, beatsIn("ap", cells(perfect), cells(all)))

	small := newBench(t, 50)
	x, y := small.add("x", 1, small.full(1, 3)), small.add("y", 1, small.full(1, 0))
	small.expect(Undecided, beatsIn(experiments.SharedAP, cells(x), cells(y)), "small test set")
}

func TestNoClaimHoldsOverACellThatNeverRan(t *testing.T) {
	b := newBench(t, 400)
	good, poor := b.full(1, 2), b.full(1, 0.5)
	x1, x2 := b.add("x", 1, good), b.add("x", 2, good)
	y1, y2 := b.add("y", 1, poor), b.add("y", 2, poor)
	once, poorOnce := b.add("once", 1, good), b.add("poor once", 1, poor)
	beats := func(s, others experiments.Selection) experiments.Claim { return beatsIn("ap", s, others) }

	b.expect(Holds, beats(cells(x1, x2), cells(y1, y2)))
	b.expect(Undecided, beats(cells(x1), cells(y1, b.add("broken", 1, nil))), "broken: its job failed")
	b.expect(Undecided, nearTo("ap", cells(x1, b.add("broken too", 1, nil)), 0.5, 0.5), "its job failed")
	b.expect(Undecided, beats(experiments.Selection{Cells: []int{x1}, Absent: []string{"z"}}, cells(y1)), "z: not in")
	b.expect(Undecided, nearTo("ap", cells(), 0.5, 0.5), "No cell")

	b.expect(Undecided, beats(cells(once), cells(y1, y2)), "once at θ = 2: not in this grid")
	b.expect(Undecided, beats(cells(x1, x2), cells(y1, y2, poorOnce)), "poor once at θ = 2")
	b.expect(Undecided, nearTo("ap", cells(x1, x2, once), 0.5, 0.5), "once at θ = 2")
	b.expect(Undecided, beats(cells(x1, x2), cells(y1)), "none of the claim's others")

	// These leave a θ out on purpose.
	b.expect(Holds, beats(cells(x1), cells(y1, y2)))
	b.expect(Holds, beats(experiments.Selection{Cells: []int{once}, Pinned: []int{once}}, cells(y1, y2)))
	b.expect(Holds, beats(cells(once), cells(b.add("at another θ", 2, poor))))

	// A variant that was tried at one θ is missed at the other only where it stands for its model.
	variant := b.add("x", 1, good, labelled("Variant"))
	b.expect(Holds, beats(cells(x1, x2, variant), cells(y1, y2)))
	other1, other2 := b.add("x", 1, good, labelled("Other")), b.add("x", 2, good, labelled("Other"))
	b.expect(Undecided, beats(cells(other1, other2, variant), cells(y1, y2)), "Variant at θ = 2")

	xHalf, yHalf := b.add("x", 1, good, onHalfTheBags), b.add("y", 1, poor, onHalfTheBags)
	b.expect(Holds, beats(cells(once), cells(y1, yHalf)))
	b.expect(Undecided, beats(cells(x1, xHalf), cells(y1, yHalf, poorOnce)), "poor once at θ = 1, 50% of the training bags")
}

func TestARunOfTheFirstReleaseMissesTheRanksThatThePaperLacks(t *testing.T) {
	b := newBench(t, 400)
	good := b.full(1, 2)
	var papers, fixed, rivals []int
	for theta, rank := range []int{51, 46, 0} {
		if rank > 0 {
			published := experiments.PaperRank{Model: "x", Theta: theta, Chosen: rank}
			b.study.Spec.Paper.Ranks = append(b.study.Spec.Paper.Ranks, published)
			papers = append(papers, b.add("x", theta, good, atRank(rank, true)))
		}
		fixed = append(fixed, b.add("x", theta, good, atRank(5, false)))
		rivals = append(rivals, b.add("y", theta, b.full(1, 0.5)))
	}
	released := func(lists ...[]int) experiments.Selection {
		return experiments.Selection{Cells: slices.Concat(lists...)}
	}
	b.study.Origin = &results.Origin{FirstRelease: true}
	const missed = "x, the paper's rank at θ = 2"
	b.expect(Undecided, beatsIn("ap", released(papers), released(rivals)), missed)
	b.expect(Undecided, beatsIn("ap", released(fixed, papers), released(rivals)), missed)
	b.expect(Undecided, stableIn("ap", released(papers), 0.5), missed)
	b.expect(Holds, nearTo("ap", released(papers[:1]), 0.5, 0.5))
	b.expect(Holds, stableIn("ap", released(fixed), 0.5))
	// A later run records what was dropped, and here that is nothing.
	b.study.Origin = nil
	b.expect(Holds, stableIn("ap", cells(papers...), 0.5))
}

func TestAboveNeedsTheWholeIntervalOnOneSide(t *testing.T) {
	b := newBench(t, 400)
	x := b.add("x", 1, b.full(1, 1))
	ap, _ := b.analyse().Metric(b.study.Cells[x], metrics.AP)
	for value, want := range map[float64]Outcome{
		ap.Low - 0.001: Holds, ap.Low + 0.001: Undecided, ap.High - 0.001: Undecided, ap.High + 0.001: Fails,
	} {
		claim := claimOf(experiments.Above, "ap", cells(x))
		claim.Value = &value
		b.expect(want, claim)
	}
	b.expect(Undecided, claimOf(experiments.Above, "ap", cells(x)), "has no published value")
}

func TestARemarkSaysByWhichCriteriaARankClaimFails(t *testing.T) {
	parts := map[experiments.Criterion][]Evidence{
		experiments.ByMeanF1:     {{Outcome: Holds}, {Outcome: Fails}},
		experiments.ByMeanF1Gold: {{Outcome: Holds}, {Outcome: Undecided}},
		experiments.ByAP:         {{Outcome: Fails}},
	}
	const want = `the verdict depends on the criterion. It is "undecided" by mean-f1-gold; "fails" by ap, mean-f1.`
	if got := dependence(parts); got != want {
		t.Errorf("got %s", got)
	}
}
