package choose

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"repro/internal/job"
	"repro/metrics"
)

// Choice is the outcome of choosing a cell's parameters on the folds or the dev split.
type Choice struct {
	Candidates []Candidate
	// Chosen is the position of the candidate with the highest mean, the first in a tie.
	Chosen int
	// Blind says that some trials lack the criterion, as when they have fewer than N outputs for P@N. Those count as 0.
	Blind bool
}

// Candidate has the values of the parameters that were open, and the criterion over their trials.
type Candidate struct {
	Settings []job.Setting
	Mean, SD float64
}

// Add enters a candidate with its folds' results. Open names the parameters that are being chosen.
// The runner no longer calls it, but programs that were written for the first release may.
func (c *Choice) Add(params []job.Setting, open []string, folds []*job.Result, criterion metrics.Metric) {
	var values []float64
	for _, fold := range folds {
		value, _ := fold.Metrics.Get(criterion)
		values = append(values, value)
	}
	c.add(params, open, values)
}

// add enters a candidate with the criterion of each of its trials, or with nil if they lack it.
func (c *Choice) add(params []job.Setting, open []string, values []float64) {
	var candidate Candidate
	for _, setting := range params {
		if slices.Contains(open, setting.Name) {
			candidate.Settings = append(candidate.Settings, setting)
		}
	}
	switch len(values) {
	case 0:
		c.Blind = true
	case 1:
		candidate.Mean = values[0]
	default:
		candidate.Mean, candidate.SD = stat.MeanStdDev(values, nil)
	}

	c.Candidates = append(c.Candidates, candidate)
	if candidate.Mean > c.Candidates[c.Chosen].Mean {
		c.Chosen = len(c.Candidates) - 1
	}
}

// Settings returns the chosen values, which are none for a nil choice.
func (c *Choice) Settings() []job.Setting {
	if c == nil {
		return nil
	}
	return c.Candidates[c.Chosen].Settings
}
