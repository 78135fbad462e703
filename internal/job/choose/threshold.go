package choose

import (
	"math"
	"slices"

	"repro/internal/job"
	"repro/metrics"
)

// Threshold is the score from which a model's outputs count as answers.
type Threshold struct {
	// Value is on the scale of the files of predictions.
	Value float64 `json:"value"`
	// Logit is the same on the scale of the stored outputs, if those are logits.
	Logit  *float64 `json:"logit,omitempty"`
	Source Source   `json:"source"`
}

// OfOutputs returns the threshold on the scale of the stored outputs. It is nil for a nil threshold.
func (t *Threshold) OfOutputs() *float64 {
	switch {
	case t == nil:
		return nil
	case t.Logit != nil:
		return t.Logit
	}
	return &t.Value
}

// Source says where a threshold is from.
type Source string

// The sources of a threshold.
const (
	ByDefault Source = "default"
	Stated    Source = "stated"
	OnDev     Source = "dev"
	OnFolds   Source = "folds"
)

// ThresholdRule says how a cell comes by its threshold.
type ThresholdRule struct {
	BySentence bool
	// Logits says that the model's outputs z are shown as σ(z).
	Logits bool
	// Given is on the scale of the outputs, and nil if there is none. Shown is the same as users see it.
	Given *float64
	Shown float64
	// Default says that the spec has not stated it.
	Default bool
	// Unsure says that Given holds only if the scores turn out to be probabilities.
	Unsure bool
	// By is the metric by which the trials choose a threshold where none is given. If it is nil, they do not.
	By *metrics.Metric
}

// givenFor returns the given threshold, unless the results show that it does not hold.
func (r ThresholdRule) givenFor(results ...*job.Result) *float64 {
	isNoProbability := func(p metrics.Prediction) bool { return p.Score < 0 || p.Score > 1 }
	for _, result := range results {
		if r.Unsure && result != nil && slices.ContainsFunc(result.Outputs, isNoProbability) {
			return nil
		}
	}
	return r.Given
}

// needless reports whether a fit has a score for NA wherever a threshold would count.
func (s Search) needless(fit *job.Result) bool {
	if fit == nil {
		return false
	}
	scoring := metrics.Scoring{BySentence: s.Threshold.BySentence, NA: fit.NA}
	return !scoring.NeedsThreshold(fit.Outputs, s.Data.TestSet.Gold)
}

// choosesThreshold takes the cell's fit, or nil if that is still to come.
func (s Search) choosesThreshold(fit *job.Result) bool {
	if s.Threshold.By == nil || s.Threshold.givenFor(fit) != nil {
		return false
	}
	// What is known before the fit stays so, or the trials would have other keys afterwards.
	return s.Threshold.Given == nil || !s.needless(fit)
}

// ThresholdOf returns that of a fit, or nil if it has or needs none. It takes the results of the Trials in order.
func (s Search) ThresholdOf(fit *job.Result, decision Decision, trials []*job.Result) *Threshold {
	rule := s.Threshold
	switch given := rule.givenFor(fit); {
	case s.needless(fit):
		return nil
	case fit != nil && fit.Answers: // each has the score 1, and must count whatever the spec says of other models
		return &Threshold{Value: 1, Source: ByDefault}
	case given != nil:
		t := &Threshold{Value: rule.Shown, Source: Stated}
		if rule.Default {
			t.Source = ByDefault
		}
		if rule.Logits {
			t.Logit = given
		}
		return t
	case rule.By == nil || len(trials) == 0 || slices.Contains(trials, nil):
		return nil
	}

	candidate := 0
	if decision.Choice != nil {
		candidate = decision.Choice.Chosen
	}
	scoring := metrics.Scoring{Relations: s.learnable(), BySentence: rule.BySentence}
	best := scoring.BestThreshold(*rule.By, outputsOf(s.trialsOf(candidate, trials)))
	t := &Threshold{Value: best, Source: OnFolds}
	if s.onDev() {
		t.Source = OnDev
	}
	if rule.Logits {
		t.Value, t.Logit = 1/(1+math.Exp(-best)), &best
	}
	return t
}
