package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"repro/internal/job/predictions"
	"repro/metrics"
)

// Past is a finished run, from the history or from its output folder.
type Past struct {
	Snapshot
	// outputs returns a cell's outputs and what they were scored on.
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
		return s.cachedOutputs(run.Manifest, c.ID)
	}
	return Past{Snapshot: run.Snapshot, outputs: outputs}, err
}

// cachedOutputs returns the outputs of one cell of a run, and the test set that they were scored on.
func (s *Store) cachedOutputs(run Manifest, id string) ([]metrics.Prediction, TestSet, error) {
	for _, keys := range run.Fits {
		if keys.ID != id {
			continue
		}
		entries, err := s.Get(keys.Fit, keys.Data)
		if err != nil {
			return nil, TestSet{}, err
		}
		if fit, data := entries[keys.Fit], entries[keys.Data]; fit != nil && data != nil {
			return fit.Result.Outputs, data.Result.Data.TestSet, nil
		}
	}
	return nil, TestSet{}, fmt.Errorf("the outputs of %s are no longer in the cache", id)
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
		return nil, testSet, fmt.Errorf("%s: it does not describe a test set", name)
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
}

// Compare words how b differs from a. It compares no metric across test sets.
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
			d.Cells = append(d.Cells, old.ID+": only in A")
		}
	}
	for _, now := range b.Metrics.Cells {
		if i := indexOf(a.Metrics.Cells, now.ID); i < 0 {
			d.Cells = append(d.Cells, now.ID+": only in B")
		} else {
			d.compareCell(a, b, a.Metrics.Cells[i], now)
		}
	}
	return d
}

// compareCell adds what differs in one cell, which is old in run a and now in run b.
func (d *Diff) compareCell(a, b Past, old, now CellMetrics) {
	for _, moved := range movedFacts(old, now) {
		d.Cells = append(d.Cells, now.ID+": "+moved.String())
	}
	if old.TestSet == now.TestSet && old.Metrics == now.Metrics {
		return
	}
	before, testA, errA := a.outputs(old)
	after, testB, errB := b.outputs(now)
	errOutputs := cmp.Or(errA, errB)
	hasOutputs := errOutputs == nil
	if old.TestSet != now.TestSet || hasOutputs && len(testA.Gold) != len(testB.Gold) {
		why := "its test set differs"
		if hasOutputs {
			why = "its test set in B has " + TestSetDifference(testA, testB)
		}
		d.Cells = append(d.Cells, now.ID+": not compared, because "+why)
		return
	}

	var samplesA, samplesB *metrics.Resampled
	if hasOutputs {
		// Each run numbers the relations in its own way, and so needs its own bootstrap. The two are
		// still paired, because the draws depend on the seed and the number of bags alone.
		const resamples = 1000
		samplesA = metrics.NewBootstrap(testA.Gold, resamples, b.Manifest.Seed).Resample(before)
		samplesB = metrics.NewBootstrap(testB.Gold, resamples, b.Manifest.Seed).Resample(after)
	} else {
		d.Cells = append(d.Cells, fmt.Sprintf("%s: no intervals: %v", now.ID, errOutputs))
	}
	for _, m := range metrics.All() {
		x, hasX := old.Metrics.Get(m)
		y, hasY := now.Metrics.Get(m)
		if hasX != hasY {
			d.Cells = append(d.Cells, fmt.Sprintf("%s: only one run has %s", now.ID, m))
		} else if x != y {
			moved := MovedMetric{Cell: now.ID, Metric: m, A: x, B: y}
			if hasOutputs {
				low, high := samplesB.Of(m).Minus(samplesA.Of(m)).Interval()
				moved.Interval = &[2]float64{low, high}
			}
			d.Moved = append(d.Moved, moved)
		}
	}
}
