package results

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/job/choose"
	"repro/metrics"
)

// scoringWarnings tell of metrics that the spec asks for in vain, or that may mislead.
func (s *Study) scoringWarnings() (warnings []string) {
	asked := s.Spec.Asked()
	for _, c := range s.Cells {
		warnings = addWarnings(warnings, c.criterionWarning(s.Spec.CV.Criterion))
		if c.scored == nil {
			continue
		}
		warnings = addWarnings(warnings, c.answersWarning(asked), c.tieWarning(asked))
		if slices.ContainsFunc(asked, metrics.Metric.NeedsAnswers) {
			warnings = addWarnings(warnings, c.thresholdWarning())
		}
	}
	return warnings
}

// criterionWarning is empty unless the criterion has had no say in the cell's choice.
func (c *Cell) criterionWarning(criterion experiments.Criterion) string {
	const remedy = "so their choice means nothing; set another cv.criterion"
	m := criterion.Metric()
	lacksIt := func(trial *Result) bool {
		_, has := trial.Steps[trial.Best].Metrics.Get(m)
		return !has
	}
	differs := func(candidate Candidate) bool { return candidate.Mean != c.Choice.Candidates[0].Mean }
	switch {
	case c.Choice != nil && c.Choice.Blind, c.CV != nil && slices.ContainsFunc(c.CV.Folds, lacksIt):
		return fmt.Sprintf("%s: its trials have no %s, %s", c.GroupID(), m, remedy)
	case c.Choice != nil && len(c.Choice.Candidates) > 1 && !slices.ContainsFunc(c.Choice.Candidates, differs),
		c.CV != nil && m.IgnoresScores(): // every step of a path scores all cells
		return fmt.Sprintf("%s: its trials give every candidate the same %s, %s", c.GroupID(), m, remedy)
	}
	return ""
}

// answersWarning is empty unless the cell lacks a metric of answers that the user would expect.
func (c *Cell) answersWarning(asked []metrics.Metric) string {
	_, hasAnswers := c.Metrics().Get(metrics.MicroF1)
	_, hasDirections := c.Metrics().Get(metrics.SemEvalF1)
	first := slices.IndexFunc(asked, metrics.Metric.NeedsAnswers)
	switch {
	case !hasAnswers && c.Scoring().BySentence && c.Fit.UnreadNA != "":
		return fmt.Sprintf("%s has no F1 or accuracy, because it gives NA the score %s, which is no number",
			c.Model.Name, c.Fit.UnreadNA)
	case !hasAnswers && first >= 0:
		return fmt.Sprintf("%s has no %s, because its scores are no probabilities and it has no threshold; "+
			"state one as report.thresholds.%[1]s", c.Model.Name, asked[first])
	case !hasDirections && slices.Contains(asked, metrics.SemEvalF1):
		return "there is no semeval_f1, because some relations are not named like R(e1,e2) or R(e2,e1)"
	}
	return ""
}

// thresholdWarning is empty unless the threshold of a user's model seems not to do what they expect.
func (c *Cell) thresholdWarning() string {
	if c.Model.External == nil || c.Fit.Answers {
		return ""
	}
	if c.Threshold == nil {
		if c.Cell.Threshold.Value == nil || len(c.Fit.NA) == 0 {
			return ""
		}
		return c.Model.Name + ": its stated threshold is not used, because its scores for NA decide on every sentence"
	}
	if c.Threshold.Source != choose.ByDefault {
		return ""
	}

	testSet := c.Data.TestSet
	passing := 0
	for _, p := range c.Fit.Outputs {
		if p.Score >= c.Threshold.Value {
			passing++
		}
	}
	cells := len(testSet.Bags) * len(testSet.Relations)
	switch {
	case c.Scoring().BySentence && passing < len(c.Fit.Outputs) && c.hasOneLabelEach():
		return fmt.Sprintf("%s gives one label for each sentence, and those that it scores below %v count as NA; "+
			"to count them all, set report.thresholds.%[1]s = 0", c.Model.Name, c.Threshold.Value)
	case 10*passing > 9*cells && 2*testSet.Gold.Facts() < cells:
		return fmt.Sprintf("%s: nearly all its scores reach the default threshold of %v, so they seem to be "+
			"no probabilities; set report.thresholds.%[1]s", c.Model.Name, c.Threshold.Value)
	}
	return ""
}

// hasOneLabelEach reports whether the outputs look like a choice that is already made: at most one label for each bag.
func (c *Cell) hasOneLabelEach() bool {
	testSet := c.Data.TestSet
	if len(testSet.Relations) == 1 && len(c.Fit.NA) == 0 { // the only relation's probability is no choice
		return false
	}
	labelled := make([]bool, len(testSet.Bags))
	for _, p := range slices.Concat(c.Fit.Outputs, c.Fit.NA) {
		if labelled[p.Bag] {
			return false
		}
		labelled[p.Bag] = true
	}
	return true
}

// tieWarning is empty unless AUC leaves out much of the recall. It starts after the outputs with the top score.
func (c *Cell) tieWarning(asked []metrics.Metric) string {
	const harmlessShare = 0.02
	if _, has := c.Metrics().Get(metrics.AUC); !has || !slices.Contains(asked, metrics.AUC) || len(c.Fit.Outputs) == 0 {
		return ""
	}
	top := c.Fit.Outputs[0].Score
	for _, p := range c.Fit.Outputs {
		top = max(top, p.Score)
	}
	gold, tied := c.Data.TestSet.Gold, 0
	for _, p := range c.Fit.Outputs {
		if p.Score == top && gold.Has(p) {
			tied++
		}
	}
	if tied < 2 || float64(tied) <= harmlessShare*float64(gold.Facts()) {
		return ""
	}
	return fmt.Sprintf("%s: over %.0f%% of the facts share its top score, and AUC leaves those out; "+
		"compare it by AP, or give its scores more digits", c.GroupID(), 100*harmlessShare)
}

// maskWarnings names the models that may know the entities though the spec masks their names in the features.
func (s *Study) maskWarnings() (warnings []string) {
	if !s.Spec.Dataset.Rows.Extractor.MaskNames {
		return nil
	}
	for _, c := range s.Cells {
		if c.Model.External != nil || c.Model.NeedsEntities {
			warnings = addWarnings(warnings, c.Model.Name+" may still know the entities: "+
				"dataset.features.mask_names changes only the features, and not the sentences or the entities' ids")
		}
	}
	return warnings
}
