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
	// By lists the metrics that the spec asks for and that need a threshold. Where none is
	// given, the trials choose it by the first of them that is defined. Without any, they do not.
	By []metrics.Metric
}

// givenFor returns the given threshold, unless the results show that it does not hold. Some of them may be nil.
func (r ThresholdRule) givenFor(results ...*job.Result) *float64 {
	isNoProbability := func(p metrics.Prediction) bool { return p.Score < 0 || p.Score > 1 }
	for _, result := range results {
		if r.Unsure && result != nil && slices.ContainsFunc(result.Outputs, isNoProbability) {
			return nil
		}
	}
	return r.Given
}

// needsOne reports whether a fit has outputs that no score for NA decides on.
func (s Search) needsOne(fit *job.Result) bool {
	if fit == nil {
		return false
	}
	scoring := metrics.Scoring{BySentence: s.Threshold.BySentence, NA: fit.NA}
	return scoring.NeedsThreshold(fit.Outputs, s.Data.TestSet.Gold)
}

// choosesThreshold takes the fits of all the cell's seeds, with nil for those that are still to come.
func (s Search) choosesThreshold(fits []*job.Result) bool {
	if s.Threshold.By == nil || s.Threshold.givenFor(fits...) != nil {
		return false
	}
	// What is known before the fits stays so, or the trials would have other keys afterwards.
	return s.Threshold.Given == nil || slices.ContainsFunc(fits, s.needsOne)
}

// ThresholdOf returns that of a fit, or nil if it has or needs none. It takes
// the fits of all the cell's seeds too, and the results of the Trials in their order.
func (s Search) ThresholdOf(fit *job.Result, fits []*job.Result, decision Decision, trials []*job.Result) *Threshold {
	rule := s.Threshold
	if decision.Choice != nil {
		trials = s.trialsOf(decision.Choice.Chosen, trials)
	}
	lacksOutputs := func(trial *job.Result) bool { return trial == nil || trial.Gold == nil }
	hasTrials := len(trials) > 0 && !slices.ContainsFunc(trials, lacksOutputs)
	// All seeds go by the same evidence of whether the scores are probabilities, if possible not by the test bags.
	evidence := fits
	if hasTrials {
		evidence = trials
	}
	switch {
	case !s.needsOne(fit), rule.BySentence && fit.UnreadNA != "":
		return nil
	case fit.Answers: // each has the score 1, and must count whatever the spec says of other models
		return &Threshold{Value: 1, Source: ByDefault}
	case rule.givenFor(evidence...) != nil:
		return rule.given()
	case rule.By != nil && hasTrials:
		return s.bestThreshold(trials)
	}
	return nil
}

func (r ThresholdRule) given() *Threshold {
	t := &Threshold{Value: r.Shown, Source: Stated}
	if r.Default {
		t.Source = ByDefault
	}
	if r.Logits {
		t.Logit = r.Given
	}
	return t
}

func (s Search) bestThreshold(trials []*job.Result) *Threshold {
	scoring := metrics.Scoring{Relations: s.learnable(), BySentence: s.Threshold.BySentence, Threshold: new(0.0)}
	// Whether a metric is defined depends on neither the outputs nor the threshold. Micro F1 always is.
	defined := scoring.Complete(metrics.Summary{}, nil, trials[0].Gold)
	wanted := append(slices.Clip(s.Threshold.By), metrics.MicroF1)
	first := slices.IndexFunc(wanted, func(m metrics.Metric) bool {
		_, ok := defined.Get(m)
		return ok
	})

	best := scoring.BestThreshold(wanted[first], outputsOf(trials))
	t := &Threshold{Value: best, Source: OnFolds}
	if s.onDev() {
		t.Source = OnDev
	}
	if s.Threshold.Logits {
		t.Value, t.Logit = 1/(1+math.Exp(-best)), &best
	}
	return t
}
