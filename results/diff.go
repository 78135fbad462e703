package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"repro/experiments"
	"repro/metrics"
)

// Diff is how a run differs from an earlier one.
type Diff struct {
	Spec  []string `json:"spec"`
	Data  []string `json:"data"`
	Code  []string `json:"code"`
	Cells []string `json:"cells"`
	// Moved has the metrics that differ at all, in the cells that can be compared.
	Moved []MovedMetric `json:"moved"`
	// Compared counts the cells whose metrics could be compared.
	Compared int `json:"compared"`
}

// MovedMetric is a metric of one cell in two runs.
type MovedMetric struct {
	Cell   string         `json:"cell"`
	Metric metrics.Metric `json:"metric"`
	A      float64        `json:"a"`
	B      float64        `json:"b"`
	// Interval is the paired 95% interval of B − A, unless a run's outputs are gone.
	Interval *[2]float64 `json:"interval,omitempty"`
	// Doubt is the reason, if there is one, not to trust the interval.
	Doubt metrics.Doubt `json:"doubt,omitempty"`
}

// Compare words how b differs from a. It compares a cell's
// metrics only if both runs have scored it on the same bags with the same facts.
func Compare(a, b Past) Diff {
	// No list is nil, so that JSON shows an empty one as [] and not as null.
	d := Diff{Spec: []string{}, Data: []string{}, Code: []string{}, Cells: []string{}, Moved: []MovedMetric{}}
	d.Spec = append(d.Spec, changedSettings(flatten(a.Manifest, b.Manifest), flatten(b.Manifest, a.Manifest))...)
	d.Data = append(d.Data, changedFiles(a.Manifest.Data, b.Manifest.Data)...)
	d.Code = append(d.Code, changedCode(a.Manifest.Code, b.Manifest.Code)...)
	if from, to := a.Manifest.Arithmetic, b.Manifest.Arithmetic; from != to {
		d.Code = append(d.Code, "arithmetic "+from+" → "+to)
	}
	for _, old := range a.Metrics.Cells {
		if indexOf(b.Metrics.Cells, old.ID) < 0 {
			d.Cells = append(d.Cells, old.ID+": only in A"+failedIn("B", b, old.ID))
		}
	}
	var common []metrics.Metric
	var summaries []metrics.Summary
	for _, c := range slices.Concat(a.Metrics.Cells, b.Metrics.Cells) {
		summaries = append(summaries, c.Metrics)
	}
	for _, m := range metrics.AllWith(summaries...) {
		// A metric that one run lacks altogether, as when it is newer than that run, is told of just once.
		switch inA, inB := a.has(m), b.has(m); {
		case inA && inB:
			common = append(common, m)
		case inA && len(b.Metrics.Cells) > 0:
			d.Cells = append(d.Cells, fmt.Sprintf("no cell of B has %s", m))
		case inB && len(a.Metrics.Cells) > 0:
			d.Cells = append(d.Cells, fmt.Sprintf("no cell of A has %s", m))
		}
	}
	for _, now := range b.Metrics.Cells {
		if i := indexOf(a.Metrics.Cells, now.ID); i < 0 {
			d.Cells = append(d.Cells, now.ID+": only in B"+failedIn("A", a, now.ID))
		} else {
			d.compareCell(a, b, a.Metrics.Cells[i].only(common), now.only(common))
		}
	}
	return d
}

// failedIn takes a cell of which a run has no metrics, and says so if that is because it has failed.
func failedIn(name string, run Past, id string) string {
	if slices.ContainsFunc(run.Manifest.Spec.Cells, func(c experiments.Cell) bool { return c.ID == id }) {
		return "; it failed in " + name
	}
	return ""
}

// has reports whether any of the run's cells has a metric.
func (p Past) has(m metrics.Metric) bool {
	return slices.ContainsFunc(p.Metrics.Cells, func(c CellMetrics) bool {
		_, ok := c.Metrics.Get(m)
		return ok
	})
}

// only returns the cell with no other metrics than those given.
func (c CellMetrics) only(kept []metrics.Metric) CellMetrics {
	all := c.Metrics
	c.Metrics = metrics.Summary{}
	for _, m := range kept {
		if value, ok := all.Get(m); ok {
			c.Metrics.Set(m, value)
		}
	}
	return c
}

// compareCell adds what differs in one cell, which is old in run a and now in run b.
func (d *Diff) compareCell(a, b Past, old, now CellMetrics) {
	say := func(text string) { d.Cells = append(d.Cells, now.ID+": "+text) }
	for _, moved := range movedFacts(old, now) {
		say(moved.String())
	}
	sameFingerprint := old.TestSet == now.TestSet
	if from, to := thresholdText(old.Threshold), thresholdText(now.Threshold); from != to && from != "" && to != "" {
		say("threshold " + from + " → " + to)
	}
	if sameFingerprint && old.Metrics == now.Metrics {
		d.Compared++
		return
	}
	before, errA := a.outputs(old)
	after, errB := b.outputs(now)
	testA, testB := before.testSet, after.testSet
	errOutputs := cmp.Or(errA, errB)
	hasTestSets := len(testA.Gold) > 0 && len(testB.Gold) > 0
	match := matchBags(testA, testB)
	switch {
	case hasTestSets && match.differences() > 0:
		say("not compared, because " + whyNotComparable(testA, testB, match))
		return
	case hasTestSets && !sameFingerprint:
		say("compared, because the test bags and their facts are the same; B has " + TestSetDifference(testA, testB))
	case !sameFingerprint:
		say(fmt.Sprintf("not compared, because its test set differs, perhaps only in its features: %v", errOutputs))
		return
	}

	d.Compared++
	var samplesA, samplesB *metrics.Resampled
	if errOutputs == nil && hasTestSets {
		// With A's numbers for its bags, B sees the same draws of them, which makes the differences paired.
		const resamples = 1000
		bootstrap := metrics.NewBootstrap(testA.Gold, resamples, b.Manifest.Seed)
		samplesA = bootstrap.ResampleWith(before.scoring(old), before.scores)
		after = match.renumber(after, testA)
		samplesB = bootstrap.ResampleWith(after.scoring(now), after.scores)
	} else {
		say(fmt.Sprintf("no intervals: %v", errOutputs))
	}
	samePool := poolText(testA) == poolText(testB) || !hasTestSets
	if !samePool {
		say("its MAPs are not compared, because dataset.judgements has them count other relations or outputs")
	}
	for _, m := range metrics.AllWith(old.Metrics, now.Metrics) {
		if isMAP(m) && !samePool {
			continue
		}
		x, hasX := old.Metrics.Get(m)
		y, hasY := now.Metrics.Get(m)
		if hasX != hasY {
			say(fmt.Sprintf("only one run has %s", m))
		} else if x != y {
			moved := MovedMetric{Cell: now.ID, Metric: m, A: x, B: y}
			hasPool := testA.Pool() != nil
			if samplesA != nil && reproduces(samplesA, m, x, hasPool) && reproduces(samplesB, m, y, hasPool) {
				low, high := samplesB.Of(m).Minus(samplesA.Of(m)).DifferenceInterval()
				moved.Interval = &[2]float64{low, high}
				moved.Doubt = samplesB.DoubtAgainst(samplesA, m)
			}
			d.Moved = append(d.Moved, moved)
		}
	}
}

// reproduces reports whether the outputs at hand give the answers that a run had. They may not if
// its threshold lies within rounding of a score, or if the two runs trained on other relations.
// Nor may they give its MAP, if two parts of its spec share the file of a test set but not their pool.
func reproduces(samples *metrics.Resampled, m metrics.Metric, value float64, hasPool bool) bool {
	mayDiffer := m.NeedsAnswers() || isMAP(m) && hasPool
	return !mayDiffer || math.Abs(samples.Of(m).Value()-value) <= rounding
}

func isMAP(m metrics.Metric) bool { return m == metrics.MAP || m == metrics.WeightedMAP }

// poolText is the same for two test sets just if their MAPs count the same outputs.
func poolText(t TestSet) string {
	if t.Pool() == nil {
		return ""
	}
	var names []string
	for _, relation := range t.Pool().Relations {
		names = append(names, t.Relations[relation])
	}
	slices.Sort(names)
	return fmt.Sprintf("%q %d", names, t.Pool().Depth)
}

func thresholdText(t *Threshold) string {
	if t == nil {
		return ""
	}
	return fmt.Sprintf("%.6g (%s)", t.Value, t.Source)
}

func whyNotComparable(a, b TestSet, match bagMatch) string {
	why := "its test set in B has " + TestSetDifference(a, b)
	unnamed := !hasNames(a) || !hasNames(b)
	mayBeTheSame := match.onlyA == match.onlyB && match.onlyA != bagCount{}
	if unnamed && mayBeTheSame {
		why += " (a bag without entities is known only by its features)"
	}
	return why
}
