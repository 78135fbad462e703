package results

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/text/naming"
	"repro/metrics"
)

// A study that was put together from a file has not passed the spec's parser, and the file may come from
// anyone. The checks here make sure that its report stays inside its folder and inside the study's lists.

func (s *Study) validate() error {
	names := []string{s.Spec.Name}
	for _, part := range s.Studies() {
		for _, c := range part.Cells {
			if !c.validResults() {
				return fmt.Errorf("%s: %w", c.ID, errInconsistent)
			}
			names = append(names, c.ID, c.Data.TestSet.Fingerprint)
		}
		resamples := part.Spec.Report.Resamples
		if len(part.Cells) == 0 || resamples < 1 || resamples > mostResamples || !part.validSelections() {
			return errInconsistent
		}
	}
	for _, name := range names {
		if !filepath.IsLocal(name) || name == "." || strings.ContainsAny(name, "/\\\n") {
			return fmt.Errorf("%q cannot be the name of a file", name)
		}
	}
	return nil
}

// The limits of the spec's parser on what the amount of work grows with.
const mostFolds, mostCandidates, mostResamples = 1000, 10_000, 100_000

func validSearch(cell experiments.Cell, cv experiments.CV) bool {
	candidates := 1.0
	for _, setting := range cell.Params {
		alone := experiments.Cell{Params: []job.Setting{setting}}
		candidates *= float64(len(alone.Candidates()))
	}
	return cv.Folds >= 2 && cv.Folds <= mostFolds && candidates <= mostCandidates
}

func validData(d *Data, files int) bool {
	if d == nil || !d.TestSet.Valid() || len(d.TestSet.Bags) == 0 || len(d.Train.Digest) < len(d.TestSet.Fingerprint) {
		return false
	}
	flaws := d.Survey.Flaws
	all := []dataset.Flaw{
		flaws.Duplicates, flaws.Unlocated, flaws.Misplaced, flaws.Unnamed, flaws.Pairless,
		flaws.Cut, flaws.HalfTagged, flaws.Conflated, flaws.Denied, flaws.Unmasked, flaws.Outside, flaws.Disputed,
	}
	for _, flaw := range all {
		if flaw.Rows > 0 && (flaw.File < 0 || flaw.File >= files) {
			return false
		}
	}
	return len(d.Survey.RelationBags) <= d.Relations && d.Relations+d.TestSet.Foreign <= len(d.TestSet.Relations)
}

func (c *Cell) validResults() bool {
	return c.Model.Style >= 0 && (c.Fit == nil || c.validResult(c.Fit)) && (c.Path == nil || c.validResult(c.Path))
}

// validResult reports whether a fit or a path suits the cell's model and test set.
func (c *Cell) validResult(r *Result) bool {
	testSet := c.Data.TestSet
	outside := func(p metrics.Prediction) bool {
		return int(p.Bag) >= len(testSet.Bags) || int(p.Relation) >= len(testSet.Relations)
	}
	// A result has the AP of each relation that has a gold fact, and counts in MAP.
	scored := slices.Compact(slices.Sorted(slices.Values(slices.Concat(testSet.Gold...))))
	scored = slices.DeleteFunc(scored, func(relation int32) bool { return !testSet.Pool().Counts(relation) })
	isOf := func(ap metrics.RelationAP, relation int32) bool { return ap.Relation == relation }
	outputs := slices.Concat(r.Outputs, r.FirstOutputs, r.NA)
	return r.TestSet == testSet.Fingerprint &&
		c.Model.Ranked == (len(r.Steps) > 0) &&
		!slices.ContainsFunc(outputs, outside) && job.CheckFinite(outputs) == nil &&
		slices.EqualFunc(r.Relations, scored, isOf)
}

// validTrial reports whether a trial has what the cell's choices read of it.
func (c *Cell) validTrial(trial *Result) bool {
	outside := func(p metrics.Prediction) bool {
		return int(p.Bag) >= len(trial.Gold) || int(p.Relation) >= c.Data.Relations
	}
	// Each relation that the dev split alone has, has a fact there.
	unknown := func(relation int32) bool { return relation < 0 || int(relation) >= c.Data.Relations+trial.Gold.Facts() }
	outputs := slices.Concat(trial.Outputs, trial.NA)
	return (hasBestStep(trial) || !c.Rank.Estimated) &&
		!slices.ContainsFunc(outputs, outside) && job.CheckFinite(outputs) == nil &&
		!slices.ContainsFunc(slices.Concat(trial.Gold...), unknown)
}

// validSelections reports whether the panels and the claims name cells that exist, and that have what they ask for.
func (s *Study) validSelections() bool {
	outside := func(i int) bool { return i < 0 || i >= len(s.Cells) }
	for _, panel := range s.Spec.Panels {
		if slices.ContainsFunc(panel.Cells, outside) {
			return false
		}
	}
	if slices.ContainsFunc(s.Spec.Tables, func(t experiments.Table) bool { return !s.validTable(t) }) {
		return false
	}
	for _, claim := range s.Spec.Claims {
		if slices.ContainsFunc(slices.Concat(claim.Cells.Cells, claim.Others.Cells), outside) {
			return false
		}
		for _, c := range s.Select(claim.Cells.Cells) {
			if slices.Contains(claim.Quantities, experiments.CVRank) && !c.Rank.Estimated ||
				slices.Contains(claim.Quantities, experiments.FirstRank) && !c.Model.Ranked {
				return false
			}
		}
	}
	return true
}

// validTable reports whether a table names cells of one test set, and quoted values, that exist.
func (s *Study) validTable(t experiments.Table) bool {
	const mostDigits = 8
	for _, row := range t.Rows {
		if row.Quoted != nil && (*row.Quoted < 0 || *row.Quoted >= len(s.Spec.Paper.Metrics)) {
			return false
		}
	}
	cells := t.Cells()
	for _, i := range cells {
		if i < 0 || i >= len(s.Cells) || s.Cells[i].Data.TestSet.Fingerprint != s.Cells[cells[0]].Data.TestSet.Fingerprint {
			return false
		}
	}
	isName := t.Name == "" || naming.IsSlug(t.Name)
	return isName && len(t.Metrics) > 0 && t.Digits >= 0 && t.Digits <= mostDigits
}
