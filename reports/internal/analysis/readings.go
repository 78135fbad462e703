package analysis

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"repro/experiments"
	"repro/results"
)

// The paper's criterion for the best rank can be read in several ways, and its Table 2 hangs on the reading.

// CutoffsCaveat must stand wherever ranks by that criterion do.
const CutoffsCaveat = "mean-f1-cutoffs is a reading of Fan et al. that was devised after the others had missed their " +
	"Table 2. It shows how much their ranks hang on the reading, and confirms nothing."

// RankClaim returns the first claim that holds a row's estimated rank to a value, if there is one.
func (a *Analysis) RankClaim(row *results.Cell) (experiments.Claim, bool) {
	for _, claim := range a.Spec.Claims {
		if isAboutRanks(claim) && slices.Contains(a.RowsOf(claim.Cells.Cells), row) {
			return claim, true
		}
	}
	return experiments.Claim{}, false
}

func isAboutRanks(claim experiments.Claim) bool {
	return claim.Kind == experiments.Near && slices.Contains(claim.Quantities, experiments.CVRank)
}

// JudgeReading returns the outcome that a cell's part of such a claim would have by one reading.
func (a *Analysis) JudgeReading(claim experiments.Claim, r results.Reading) Outcome {
	if r.Rough {
		return Undecided
	}
	return a.near(claim, experiments.CVRank, r.Cell).Outcome
}

// readingRemarks says for each model of a claim about estimated ranks whether its verdict depends on the criterion.
func (a *Analysis) readingRemarks(claim experiments.Claim) (remarks []string) {
	if !isAboutRanks(claim) {
		return nil
	}
	isUntested := func(c *results.Cell) bool { return meaningless(experiments.CVRank, c) != "" }
	rows := slices.DeleteFunc(Finished(a.RowsOf(claim.Cells.Cells)), isUntested)
	var methods []string
	for _, row := range rows {
		if !slices.Contains(methods, Method(row)) {
			methods = append(methods, Method(row))
		}
	}
	var namesCutoffs bool
	for _, method := range methods {
		parts := make(map[experiments.Criterion][]Evidence)
		for _, row := range keep(rows, func(c *results.Cell) bool { return Method(c) == method }) {
			for _, r := range a.Readings(row) {
				parts[r.Criterion] = append(parts[r.Criterion], Evidence{Outcome: a.JudgeReading(claim, r)})
			}
		}
		if len(parts) > 1 {
			remarks = append(remarks, method+": "+dependence(parts))
			namesCutoffs = namesCutoffs || parts[experiments.ByMeanF1Cutoffs] != nil
		}
	}
	if namesCutoffs {
		remarks = append(remarks, CutoffsCaveat)
	}
	return remarks
}

// dependence words the verdicts of a model's parts by each criterion.
func dependence(parts map[experiments.Criterion][]Evidence) string {
	var clauses []string
	for _, outcome := range []Outcome{Holds, Undecided, Fails} {
		var by []string
		for _, criterion := range slices.Sorted(maps.Keys(parts)) {
			if worstOutcome(parts[criterion]) == outcome {
				by = append(by, string(criterion))
			}
		}
		if by != nil {
			clauses = append(clauses, fmt.Sprintf("%q by %s", outcome, strings.Join(by, ", ")))
		}
	}
	if len(clauses) == 1 {
		return "the verdict does not depend on the criterion. It is " + clauses[0] + "."
	}
	return "the verdict depends on the criterion. It is " + strings.Join(clauses, "; ") + "."
}
