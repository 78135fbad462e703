package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/job"
	"repro/internal/job/predictions"
	"repro/metrics"
)

// Past is a finished run, from the history or from its output folder.
type Past struct {
	Snapshot
	// outputs returns a cell's outputs and what they were scored on.
	outputs func(CellMetrics) ([]metrics.Prediction, job.TestSet, error)
}

// PastRun returns the run whose id starts with prefix.
func (s *Store) PastRun(prefix string) (Past, error) {
	snapshot, err := s.findRun(prefix)
	return Past{snapshot, func(c CellMetrics) ([]metrics.Prediction, job.TestSet, error) {
		for _, keys := range snapshot.Manifest.Fits {
			if keys.ID != c.ID {
				continue
			}
			entries, err := s.Get(keys.Fit, keys.Data)
			if err != nil {
				return nil, job.TestSet{}, err
			}
			if fit, data := entries[keys.Fit], entries[keys.Data]; fit != nil && data != nil {
				return fit.Result.Outputs, data.Result.Data.TestSet, nil
			}
		}
		return nil, job.TestSet{}, fmt.Errorf("the outputs of %s are no longer in the cache", c.ID)
	}}, err
}

// PastFolder reads the output folder of a run.
func PastFolder(dir string) (Past, error) {
	past := Past{outputs: func(c CellMetrics) (outputs []metrics.Prediction, t job.TestSet, err error) {
		name := filepath.Join(dir, predictions.TestSetPath(c.TestSet))
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, t, err
		}
		if err := json.Unmarshal(text, &t); err != nil || !t.Valid() {
			return nil, t, fmt.Errorf("%s: it does not describe a test set", name)
		}
		file, err := os.Open(filepath.Join(dir, predictions.Path(c.ID)))
		if err != nil {
			return nil, t, err
		}
		defer file.Close()
		outputs, err = predictions.Decode(file.Name(), file, t)
		return outputs, t, err
	}}
	return past, cmp.Or(
		readJSONFile(filepath.Join(dir, "metrics.json"), &past.Metrics),
		readJSONFile(filepath.Join(dir, "manifest.json"), &past.Manifest))
}

func readJSONFile[T Metrics | Manifest](path string, into *T) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return readJSON(path, file, into)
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
	d := Diff{
		Spec: append([]string{}, changedSettings(flatten(a.Manifest, b.Manifest), flatten(b.Manifest, a.Manifest))...),
		Data: append([]string{}, changedFiles(a.Manifest.Data, b.Manifest.Data)...),
		Code: append([]string{}, changedCode(a.Manifest.Code, b.Manifest.Code)...), Cells: []string{}, Moved: []MovedMetric{},
	}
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

func (d *Diff) compareCell(a, b Past, old, now CellMetrics) {
	for _, moved := range movedFacts(old, now) {
		d.Cells = append(d.Cells, now.ID+": "+moved.String())
	}
	if old.TestSet == now.TestSet && old.Metrics == now.Metrics {
		return
	}
	before, testA, errA := a.outputs(old)
	after, testB, errB := b.outputs(now)
	err := cmp.Or(errA, errB)
	if old.TestSet != now.TestSet || err == nil && len(testA.Gold) != len(testB.Gold) {
		why := "its test set differs"
		if err == nil {
			why = "its test set in B has " + TestSetDifference(testA, testB)
		}
		d.Cells = append(d.Cells, now.ID+": not compared, because "+why)
		return
	}
	var samplesA, samplesB *metrics.Resampled
	if err != nil {
		d.Cells = append(d.Cells, fmt.Sprintf("%s: no intervals: %v", now.ID, err))
	} else {
		// The draws depend on the seed and the number of bags alone. Each side numbers the relations in its own way.
		const resamples = 1000
		samplesA = metrics.NewBootstrap(testA.Gold, resamples, b.Manifest.Seed).Resample(before)
		samplesB = metrics.NewBootstrap(testB.Gold, resamples, b.Manifest.Seed).Resample(after)
	}
	for _, m := range metrics.All() {
		x, hasX := old.Metrics.Get(m)
		y, hasY := now.Metrics.Get(m)
		if hasX != hasY {
			d.Cells = append(d.Cells, fmt.Sprintf("%s: only one run has %s", now.ID, m))
		} else if x != y {
			moved := MovedMetric{Cell: now.ID, Metric: m, A: x, B: y}
			if err == nil {
				low, high := samplesB.Of(m).Minus(samplesA.Of(m)).Interval()
				moved.Interval = &[2]float64{low, high}
			}
			d.Moved = append(d.Moved, moved)
		}
	}
}

// flatten lists a spec's settings by dotted name, with the parameters of the cells that the other spec has too.
func flatten(m, other Manifest) (settings []job.Setting) {
	spec := m.Spec
	for _, cell := range spec.Cells {
		if slices.ContainsFunc(other.Spec.Cells, func(c experiments.Cell) bool { return c.ID == cell.ID }) {
			for _, p := range cell.Params {
				settings = append(settings, job.Setting{Name: cell.ID + ": " + p.Name, Value: p.Value})
			}
		}
	}
	// Cells are compared one by one, and panels and claims point at them by position.
	parts := spec.Parts
	spec.Cells, spec.Panels, spec.Claims, spec.Parts = nil, nil, nil, nil
	var walk func(name string, value json.RawMessage)
	walk = func(name string, value json.RawMessage) {
		var fields map[string]json.RawMessage
		if json.Unmarshal(value, &fields) != nil {
			settings = append(settings, job.Setting{Name: strings.TrimPrefix(name, "."), Value: strings.Trim(string(value), `"`)})
		}
		for _, key := range slices.Sorted(maps.Keys(fields)) {
			walk(name+"."+key, fields[key])
		}
	}
	text, _ := json.Marshal(spec) // it came from JSON
	walk("", text)
	for i, part := range parts {
		if part == nil {
			continue
		}
		for _, setting := range flatten(Manifest{Spec: *part}, Manifest{}) {
			settings = append(settings, job.Setting{Name: fmt.Sprintf("parts.%d.%s", i, setting.Name), Value: setting.Value})
		}
	}
	return settings
}
