package analysis

import (
	"repro/metrics"
	"repro/results"
)

// Telling reports whether a metric says anything about a finished cell. Precision, recall and F1 do not
// if its model has scored every relation of every bag, since every such model has the same values.
// Nor does a metric of the ranking, if the cell has only answers.
func Telling(c *results.Cell, m metrics.Metric) bool {
	if c.Fit.Answers {
		return m.IgnoresScores() || m.NeedsAnswers()
	}
	scoresAll := len(c.Fit.Outputs) >= c.Data.Test.Bags*c.Data.Relations
	return !m.IgnoresScores() || !scoresAll
}
