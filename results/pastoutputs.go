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
	// outputs returns those of a cell. If only the scores are gone, it returns the test set along with the error.
	outputs func(CellMetrics) (pastOutputs, error)
}

// pastOutputs has a cell's scores, with its threshold on their scale, and what they were scored on.
type pastOutputs struct {
	scores, na []metrics.Prediction
	threshold  *float64
	testSet    TestSet
	// renamed, if set, names the relations in place of the test set, and renumberedPool has their numbers.
	renamed        []string
	renumberedPool *metrics.Pool
}

// scoring says how the outputs turn into the metrics that their cell has.
func (o pastOutputs) scoring(c CellMetrics) metrics.Scoring {
	_, bySentence := c.Metrics.Get(metrics.Accuracy) // only sentences have one
	relations := o.testSet.Relations
	if o.renamed != nil {
		relations = o.renamed
	}
	return metrics.Scoring{
		Pool:       cmp.Or(o.renumberedPool, o.testSet.Pool()),
		Relations:  relations,
		Foreign:    o.testSet.Foreign,
		BySentence: bySentence,
		Threshold:  o.threshold,
		NA:         o.na,
		Asked:      metrics.AllWith(c.Metrics),
	}
}

// PastRun returns the run whose id starts with prefix.
func (s *Store) PastRun(prefix string) (Past, error) {
	head, err := s.findRun(prefix)
	if err != nil {
		return Past{}, err
	}
	run, err := s.record(head.Key)
	outputs := func(c CellMetrics) (pastOutputs, error) {
		return s.cachedOutputs(run.Manifest, c)
	}
	return Past{Snapshot: run.Snapshot, outputs: outputs}, err
}

// cachedOutputs returns the outputs of one cell of a run, and the test set that they were scored on.
func (s *Store) cachedOutputs(run Manifest, c CellMetrics) (pastOutputs, error) {
	past := pastOutputs{threshold: c.Threshold.OfOutputs()}
	for _, keys := range run.Fits {
		if keys.ID != c.ID {
			continue
		}
		entries, err := s.Get(keys.Fit, keys.Data)
		if err != nil {
			return pastOutputs{}, err
		}
		fit, data := entries[keys.Fit], entries[keys.Data]
		if data == nil {
			break
		}
		past.testSet = data.Result.Data.TestSet
		// A rerun may have put other outputs under the same key.
		if fit != nil && agree(fit.Result.Metrics, c.Metrics) {
			past.scores, past.na = fit.Result.Outputs, fit.Result.NA
			return past, nil
		}
	}
	return past, fmt.Errorf("the outputs of %s are no longer in the cache", c.ID)
}

// PastFolder reads the output folder of a run.
func PastFolder(dir string) (Past, error) {
	past := Past{
		outputs: func(c CellMetrics) (pastOutputs, error) { return folderOutputs(dir, c) },
	}
	errMetrics := readJSONFile(filepath.Join(dir, "metrics.json"), &past.Metrics)
	errManifest := readJSONFile(filepath.Join(dir, "manifest.json"), &past.Manifest)
	return past, cmp.Or(errMetrics, errManifest)
}

// folderOutputs reads a cell's outputs from an output folder, and the test set that they were scored on.
func folderOutputs(dir string, c CellMetrics) (pastOutputs, error) {
	var past pastOutputs
	if c.Threshold != nil {
		past.threshold = &c.Threshold.Value
	}
	name := filepath.Join(dir, predictions.TestSetPath(c.TestSet))
	text, err := os.ReadFile(name)
	if err != nil {
		return past, err
	}
	if err := json.Unmarshal(text, &past.testSet); err != nil || !past.testSet.Valid() {
		return pastOutputs{}, fmt.Errorf("%s: it does not describe a test set", name)
	}
	file, err := os.Open(filepath.Join(dir, predictions.Path(c.ID)))
	if err != nil {
		return past, err
	}
	defer file.Close()
	scores, err := predictions.Decode(file.Name(), file, past.testSet)
	past.scores, past.na = scores.Outputs, scores.NA
	return past, err
}
