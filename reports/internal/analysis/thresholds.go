package analysis

import (
	"fmt"
	"slices"
	"strings"

	"repro/metrics"
	"repro/results"
)

// NAScore stands in place of the threshold of a cell whose scores for NA do that job.
const NAScore = "NA score"

// Threshold words that of a finished row with its source, as in "0.31 (dev)". It is empty if the row has no answers.
// The seeds of a row choose one threshold together, but the scores of only some of a command's runs may need it.
func (a *Analysis) Threshold(row *results.Cell) string {
	var texts []string
	for _, c := range a.Runs(row) {
		if _, hasAnswers := c.Metrics().Get(metrics.MicroF1); !hasAnswers {
			return ""
		}
		text := "not needed"
		if t := c.Threshold; t != nil {
			text = fmt.Sprintf("%.5g (%s)", t.Value, t.Source)
		} else if len(c.Fit.NA) > 0 && !c.Fit.Answers {
			text = NAScore
		}
		if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, " or ")
}
