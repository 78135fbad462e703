package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"repro/experiments"
	"repro/internal/job/predictions"
	"repro/metrics"
)

// Past is a finished run, from the history or from its output folder.
type Past struct {
	Snapshot
	// outputs returns a cell's outputs and what they were scored on. If only
	// the outputs are gone, it returns the test set along with the error.
	outputs func(CellMetrics) ([]metrics.Prediction, TestSet, error)
}

// PastRun returns the run whose id starts with prefix.
func (s *Store) PastRun(prefix string) (Past, error) {
	head, err := s.findRun(prefix)
	if err != nil {
		return Past{}, err
	}
	run, err := s.record(head.Key)
	outputs := func(c CellMetrics) ([]metrics.Prediction, TestSet, error) {
		return s.cachedOutputs(run.Manifest, c)
	}
	return Past{Snapshot: run.Snapshot, outputs: outputs}, err
}

// cachedOutputs returns the outputs of one cell of a run, and the test set that they were scored on.
func (s *Store) cachedOutputs(run Manifest, c CellMetrics) ([]metrics.Prediction, TestSet, error) {
	var testSet TestSet
	for _, keys := range run.Fits {
		if keys.ID != c.ID {
			continue
		}
		entries, err := s.Get(keys.Fit, keys.Data)
		if err != nil {
			return nil, TestSet{}, err
		}
		fit, data := entries[keys.Fit], entries[keys.Data]
		if data == nil {
			break
		}
		testSet = data.Result.Data.TestSet
		// A rerun may have put other outputs under the same key.
		if fit != nil && fit.Result.Metrics == c.Metrics {
			return fit.Result.Outputs, testSet, nil
		}
	}
	return nil, testSet, fmt.Errorf("the outputs of %s are no longer in the cache", c.ID)
}

// PastFolder reads the output folder of a run.
func PastFolder(dir string) (Past, error) {
	past := Past{
		outputs: func(c CellMetrics) ([]metrics.Prediction, TestSet, error) { return folderOutputs(dir, c) },
	}
	errMetrics := readJSONFile(filepath.Join(dir, "metrics.json"), &past.Metrics)
	errManifest := readJSONFile(filepath.Join(dir, "manifest.json"), &past.Manifest)
	return past, cmp.Or(errMetrics, errManifest)
}

// folderOutputs reads a cell's outputs from an output folder, and the test set that they were scored on.
func folderOutputs(dir string, c CellMetrics) ([]metrics.Prediction, TestSet, error) {
	var testSet TestSet
	name := filepath.Join(dir, predictions.TestSetPath(c.TestSet))
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, testSet, err
	}
	if err := json.Unmarshal(text, &testSet); err != nil || !testSet.Valid() {
		return nil, TestSet{}, fmt.Errorf("%s: it does not describe a test set", name)
	}
	file, err := os.Open(filepath.Join(dir, predictions.Path(c.ID)))
	if err != nil {
		return nil, testSet, err
	}
	defer file.Close()
	outputs, err := predictions.Decode(file.Name(), file, testSet)
	return outputs, testSet, err
}

// Diff is how a run differs from an earlier one.
type Diff struct {
	Spec  []string `json:"spec"`
	Data  []string `json:"data"`
	Code  []string `json:"code"`
	Cells []string `json:"cells"`
	// Moved has the metrics that differ at all, in the cells that can be compared.
	Moved []MovedMetric `json:"moved"`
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
	for _, m := range metrics.All() {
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
	if sameFingerprint && old.Metrics == now.Metrics {
		return
	}
	before, testA, errA := a.outputs(old)
	after, testB, errB := b.outputs(now)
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

	var samplesA, samplesB *metrics.Resampled
	if errOutputs == nil && hasTestSets {
		// With A's numbers for its bags, B sees the same draws of them, which makes the differences paired.
		const resamples = 1000
		bootstrap := metrics.NewBootstrap(testA.Gold, resamples, b.Manifest.Seed)
		samplesA = bootstrap.Resample(before)
		samplesB = bootstrap.Resample(match.renumber(after, testA, testB))
	} else {
		say(fmt.Sprintf("no intervals: %v", errOutputs))
	}
	for _, m := range metrics.All() {
		x, hasX := old.Metrics.Get(m)
		y, hasY := now.Metrics.Get(m)
		if hasX != hasY {
			say(fmt.Sprintf("only one run has %s", m))
		} else if x != y {
			moved := MovedMetric{Cell: now.ID, Metric: m, A: x, B: y}
			if samplesA != nil {
				low, high := samplesB.Of(m).Minus(samplesA.Of(m)).DifferenceInterval()
				moved.Interval = &[2]float64{low, high}
				moved.Doubt = samplesB.DoubtAgainst(samplesA, m)
			}
			d.Moved = append(d.Moved, moved)
		}
	}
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
