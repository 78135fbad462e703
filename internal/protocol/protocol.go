// Package protocol says what a spec leaves a cell to choose. The runner plans
// the trials from that, and the report of a past run finds them again by it.
package protocol

import (
	"cmp"
	"math"
	"slices"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/job/choose"
	"repro/metrics"
)

// Searches returns the choice that each of a spec's cells needs. They still lack their Data.
func Searches(spec *experiments.Spec) []choose.Search {
	searches := make([]choose.Search, len(spec.Cells))
	for _, group := range spec.SeedGroups() {
		first := spec.Cells[group[0]]
		search := choose.Search{
			CV:           choose.CV(spec.CV),
			Open:         first.Open(),
			Candidates:   first.Candidates(),
			Rank:         first.Rank.Target,
			EstimateRank: first.Rank.Estimated,
			Threshold:    thresholdRule(spec, first),
		}
		for _, i := range group {
			if cell := spec.Cells[i]; takesSeed(cell) {
				search.Seeds = append(search.Seeds, *cell.Seed)
			}
		}
		slices.Sort(search.Seeds) // a mean's last bit depends on the order of its terms
		for _, i := range group {
			searches[i] = search
		}
	}
	return searches
}

// Seeded returns a job of a cell with the seed of the cell's model. A model
// that does nothing at random gets none, so all its seeds share one job.
func Seeded(j job.Job, cell experiments.Cell) job.Job {
	if !takesSeed(cell) {
		return j
	}
	return j.WithModelSeed(*cell.Seed)
}

func takesSeed(cell experiments.Cell) bool { return cell.Seed != nil && cell.Model.Random }

// usualThreshold suits probabilities.
const usualThreshold = 0.5

func thresholdRule(spec *experiments.Spec, cell experiments.Cell) choose.ThresholdRule {
	model := cell.Model
	rule := choose.ThresholdRule{BySentence: spec.Dataset.Rows.Unit == dataset.BySentence, Logits: model.Logits}
	hasTrials := model.External == nil || model.External.Predictions == nil
	for _, m := range spec.Asked() {
		if m.NeedsAnswers() && hasTrials {
			rule.By = append(rule.By, m)
		}
	}

	stated := cell.Threshold.Value
	mayBeProbabilities := model.Probabilities || model.External != nil
	if stated == nil && (cell.Threshold.Chosen || !mayBeProbabilities) {
		return rule
	}
	rule.Shown = *cmp.Or(stated, new(usualThreshold))
	rule.Default = stated == nil
	rule.Unsure = rule.Default && model.External != nil
	rule.Given = new(rule.Shown)
	if model.Logits {
		rule.Given = new(math.Log(rule.Shown / (1 - rule.Shown)))
	}
	return rule
}

// Scoring says how the outputs of a fit on a spec's test set turn into metrics.
func Scoring(spec *experiments.Spec, testSet job.TestSet, na job.Outputs, threshold *float64) metrics.Scoring {
	return metrics.Scoring{
		Relations:  testSet.Relations,
		Foreign:    testSet.Foreign,
		BySentence: spec.Dataset.Rows.Unit == dataset.BySentence,
		Threshold:  threshold,
		NA:         na,
		Asked:      spec.Asked(),
		Pool:       testSet.Pool(),
	}
}
