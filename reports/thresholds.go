package reports

import (
	"slices"
	"strings"

	"repro/metrics"
	"repro/reports/internal/analysis"
)

// needAnswers reports whether a table with these columns must give the thresholds.
func needAnswers(columns []metrics.Metric) bool {
	return slices.ContainsFunc(columns, metrics.Metric.NeedsAnswers)
}

// thresholdMeanings explains each remark that the column of thresholds can have.
var thresholdMeanings = []struct{ remark, meaning string }{
	{"(default)", "the usual one for probabilities"},
	{"(stated)", "given in the spec"},
	{"(dev)", "chosen on the dev split"},
	{"(folds)", "chosen on folds of the training split"},
	{analysis.NAScore, "there is none, and the top output counts if it is above the method's score for NA"},
}

// thresholdNotes explains the column of thresholds, if a table with these columns has one.
func thresholdNotes(studies []*analysis.Analysis, columns []metrics.Metric) []string {
	if !needAnswers(columns) {
		return nil
	}
	var shown strings.Builder
	for _, a := range studies {
		for _, row := range analysis.Finished(a.Rows) {
			shown.WriteString(a.Threshold(row))
		}
	}
	has := func(remark string) bool { return strings.Contains(shown.String(), remark) }
	var labels []string
	for _, m := range columns {
		if m.NeedsAnswers() {
			labels = append(labels, m.Label())
		}
	}
	note := "Threshold: the score from which an output counts in " + strings.Join(labels, ", ")
	for _, source := range thresholdMeanings {
		if has(source.remark) {
			note += "; " + strings.Trim(source.remark, "()") + ": " + source.meaning
		}
	}
	notes := []string{note + "."}
	if has("(default)") && (has("(dev)") || has("(folds)")) {
		notes = append(notes, "Only some of the thresholds were chosen, which favours those methods. "+
			`With report.threshold = "cv", every model that repro trains has its own chosen.`)
	}
	return notes
}
