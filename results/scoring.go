package results

import (
	"repro/experiments"
	"repro/internal/protocol"
	"repro/metrics"
)

// Some metrics depend on the spec, by its threshold or by the N of its P@N. Those are computed from the
// stored outputs whenever a study is put together, so that asking for one never repeats a final fit.
// Only the trials of a built-in model may run again, if a threshold must now be chosen from their outputs.

type scored struct {
	scoring metrics.Scoring
	summary metrics.Summary
}

func (c *Cell) score(spec *experiments.Spec) {
	if c.Fit == nil {
		return
	}
	scoring := protocol.Scoring(spec, c.Data.TestSet, c.Fit.NA, c.Threshold.OfOutputs())
	summary := scoring.Complete(c.Fit.Metrics, c.Fit.Outputs, c.Data.TestSet.Gold)
	if c.Fit.Answers {
		summary = withoutRanking(summary)
	}
	c.scored = &scored{scoring: scoring, summary: summary}
}

// withoutRanking keeps the metrics that say something of answers without scores.
func withoutRanking(all metrics.Summary) (kept metrics.Summary) {
	for _, m := range metrics.All() {
		if value, ok := all.Get(m); ok && (m.IgnoresScores() || m.NeedsAnswers()) {
			kept.Set(m, value)
		}
	}
	return kept
}

// Metrics returns all those of a finished cell. Fit.Metrics has only those that no setting of the spec bears on.
func (c *Cell) Metrics() metrics.Summary {
	if c.scored == nil {
		return c.Fit.Metrics
	}
	return c.scored.summary
}

// Scoring returns what turns a finished cell's outputs into its Metrics.
func (c *Cell) Scoring() metrics.Scoring {
	if c.scored == nil {
		return metrics.Scoring{}
	}
	return c.scored.scoring
}
