package job

import (
	"strings"

	"repro/metrics"
)

// Criterion is what a choice maximises: one of those below, or the name of any other metric.
type Criterion string

// Three readings of the paper's criterion, and AP. docs/method.md defines them.
const (
	MeanF1        Criterion = "mean-f1"
	MeanF1Gold    Criterion = "mean-f1-gold"
	MeanF1Cutoffs Criterion = "mean-f1-cutoffs"
	AP            Criterion = "ap"
)

// Readings lists those four. Every step of a trial's path stores them all.
func Readings() []Criterion { return []Criterion{MeanF1, MeanF1Gold, MeanF1Cutoffs, AP} }

// Metric returns the metric that a criterion stands for.
func (c Criterion) Metric() metrics.Metric {
	var m metrics.Metric
	if m.UnmarshalText([]byte(strings.ReplaceAll(string(c), "-", "_"))) != nil {
		return metrics.MeanF1
	}
	return m
}

// Judging says how the outputs of a trial turn into answers.
type Judging struct {
	BySentence bool `json:"by_sentence,omitempty"`
	// Threshold is on the scale of the outputs. If it is nil, trials are judged at the one that is best for them.
	Threshold *float64 `json:"threshold,omitempty"`
}

// Values returns a metric for each of some trials, and whether all have it. They share one threshold.
func (j Judging) Values(m metrics.Metric, relations []string, trials ...metrics.Trial) (values []float64, ok bool) {
	scoring := metrics.Scoring{
		Relations: relations, BySentence: j.BySentence, Threshold: j.Threshold, Asked: []metrics.Metric{m},
	}
	if m.NeedsAnswers() && j.Threshold == nil {
		scoring.Threshold = new(scoring.BestThreshold(m, trials))
	}
	ok = true
	for _, trial := range trials {
		scoring.NA = trial.NA
		summary, _ := metrics.Evaluate(trial.Outputs, trial.Gold)
		value, has := scoring.Complete(summary, trial.Outputs, trial.Gold).Get(m)
		values = append(values, value)
		ok = ok && has
	}
	return values, ok
}
