package results

import (
	"cmp"

	"repro/dataset"
	"repro/experiments"
	"repro/metrics"
)

// fileFormat is the version of metrics.json, of manifest.json and of expected metrics.
const fileFormat = 1

// Metrics is the content of metrics.json. It holds no times, so equal runs give equal bytes.
type Metrics struct {
	Format    int           `json:"format"`
	Name      string        `json:"name"`
	Synthetic bool          `json:"synthetic,omitempty"`
	Cells     []CellMetrics `json:"cells"`
	// Groups has the cells that differ only in grid.seed.
	Groups []GroupMetrics `json:"groups,omitempty"`
}

// CellMetrics is a cell of metrics.json.
type CellMetrics struct {
	ID    string `json:"id"`
	Model string `json:"model"`
	Theta int    `json:"theta"`
	// Seed is the model's: that of grid.seed, or else the spec's. The first release did not write it.
	Seed *int64 `json:"seed,omitempty"`
	// Rank is the target, whether given or estimated.
	Rank int           `json:"rank,omitempty"`
	CV   *RankEstimate `json:"cv,omitempty"`
	// Chosen has the parameters that the folds chose.
	Chosen    []experiments.Setting `json:"chosen,omitempty"`
	Threshold *Threshold            `json:"threshold,omitempty"`
	dataset.Condition
	Features    int          `json:"features"`
	Certificate *Certificate `json:"certificate,omitempty"`
	Reached     *Reached     `json:"reached,omitempty"`
	// TrainingSet and TestSet are fingerprints of the splits.
	TrainingSet string          `json:"training_set"`
	TestSet     string          `json:"test_set"`
	Metrics     metrics.Summary `json:"metrics"`
	// Low and High are the ends of the 95% intervals, which a report adds.
	Low  metrics.Summary `json:"low,omitzero"`
	High metrics.Summary `json:"high,omitzero"`
	// Arithmetic is the kind of CPU and build that computed the cell. Only a file of
	// expected metrics has it, since metrics.json must not depend on the machine.
	Arithmetic string `json:"arithmetic,omitempty"`
}

// Reached is where a path stopped, and why.
type Reached struct {
	Step int    `json:"step"`
	Rank int    `json:"rank"`
	Stop string `json:"stop"`
}

// Metrics returns those of the cells that have a result.
func (s *Study) Metrics() Metrics {
	m := Metrics{Format: fileFormat, Name: s.Spec.Name, Cells: []CellMetrics{}}
	for _, part := range s.Spec.Studies() {
		m.Synthetic = m.Synthetic || part.Dataset.Format == dataset.Synthetic
	}
	for _, part := range s.Studies() {
		for _, c := range part.Cells {
			if c.Fit != nil {
				m.Cells = append(m.Cells, c.metrics(part.Spec.Seed))
			}
		}
		m.Groups = append(m.Groups, part.groupMetrics()...)
	}
	return m
}

func (c *Cell) metrics(usualSeed int64) CellMetrics {
	m := CellMetrics{
		ID:          c.ID,
		Model:       c.Model.Name,
		Theta:       c.Theta,
		Seed:        cmp.Or(c.Seed, &usualSeed),
		Threshold:   c.Threshold,
		Rank:        c.Target(),
		CV:          c.CV,
		Chosen:      c.Choice.Settings(),
		Condition:   c.Condition,
		Features:    c.Fit.Features,
		Certificate: c.Fit.Certificate,
		// The training split's digest is cut to the length of a fingerprint.
		TrainingSet: c.Data.Train.Digest[:len(c.Fit.TestSet)],
		TestSet:     c.Fit.TestSet,
		Metrics:     c.Metrics(),
	}
	if c.Model.Ranked {
		m.Reached = &Reached{Step: c.Reached().Number, Rank: c.Reached().Rank, Stop: c.Fit.Stop}
	}
	return m
}

// Snapshot is what is kept of a run, in its output folder and in the cache's history.
type Snapshot struct {
	Manifest Manifest `json:"manifest"`
	Metrics  Metrics  `json:"metrics"`
}
