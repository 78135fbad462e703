package reports

import (
	"fmt"
	"slices"
	"strconv"

	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// readings is Table 2 by each criterion, for the cells that have a published rank to stand beside.
func (r *Report) readings() table.Table {
	t := table.Table{
		Name:  "readings",
		Title: "The ranks by each criterion",
		Caption: "Table 2 under each reading of the paper's criterion, and by AP: the best rank as mean ± standard " +
			"deviation over the folds, the rank chosen in brackets, and the test AP at that rank. " +
			"Do not pick a criterion by its test AP.",
		Header: []string{"Method", "Criterion", "Rank", "Test AP", "Verdict"},
		Words:  2,
	}
	var rough roughKey
	for _, a := range r.studies {
		sections := len(t.Sections)
		for _, g := range a.Main() {
			for _, theta := range g.Thetas() {
				var rows [][]string
				for _, c := range g.At(theta) {
					rows = append(rows, readingRows(a, c, &rough)...)
				}
				if rows != nil {
					t.Sections = append(t.Sections, table.Section{Title: atTheta(a, g.Title, theta), Rows: rows})
				}
			}
		}
		if len(t.Sections) > sections {
			t.Notes = append(t.Notes, readingNotes(a)...)
		}
	}
	t.Notes = slices.Concat(t.Notes, []string{analysis.CutoffsCaveat}, rough.notes())
	return t
}

// readingNotes says by which criterion a study's own cells were chosen, and which claims the verdicts are those of.
func readingNotes(a *analysis.Analysis) []string {
	notes := []string{fmt.Sprintf("%s: the spec's own criterion is %s.", analysis.Title(a.Spec), a.Spec.CV.Criterion)}
	for _, c := range a.Rows {
		if claim, ok := a.RankClaim(c); ok {
			notes = append(notes, fmt.Sprintf("The verdicts are on the claim “%s”.", claim.Text))
		}
	}
	return slices.Compact(notes)
}

// readingRows ends with the paper's. It is empty unless the cell has both an estimated rank and a published one.
func readingRows(a *analysis.Analysis, c *results.Cell, rough *roughKey) (rows [][]string) {
	paper, isPublished := a.Spec.Paper.Rank(c.Model.Name, c.Theta)
	if c.CV == nil || !isPublished {
		return nil
	}
	claim, hasClaim := a.RankClaim(c)
	for _, reading := range a.Readings(c) {
		cv := reading.Cell.CV
		rank := chosenText(reading.Cell)
		if !analysis.OnDev(c) {
			rank = foldsText(cv.Mean, cv.SD, rank)
		}
		verdict := absent
		if hasClaim {
			verdict = string(a.JudgeReading(claim, reading))
		}
		rank = rough.mark(reading.Rough, rank)
		ap := apAt(c, cv.Chosen, rough)
		rows = append(rows, []string{analysis.Method(c), string(reading.Criterion), rank, ap, verdict})
	}
	published := foldsText(paper.Mean, paper.SD, strconv.Itoa(paper.Chosen))
	return append(rows, []string{analysis.Method(c), "the paper's rank", published, apAt(c, paper.Chosen, rough), absent})
}

func apAt(c *results.Cell, rank int, rough *roughKey) string {
	step, ok := c.StepAt(rank)
	if !ok {
		return absent
	}
	ap, _ := step.Metrics.Get(metrics.AP)
	return rough.mark(step.Estimate, fmt.Sprintf("%.3f", ap))
}

const roughMark = "≈"

// roughKey marks the values of one table that are estimates, and then explains the mark if it has given it.
type roughKey struct{ isUsed bool }

func (k *roughKey) mark(isEstimate bool, text string) string {
	if !isEstimate {
		return text
	}
	k.isUsed = true
	return roughMark + " " + text
}

func (k *roughKey) notes() []string {
	if !k.isUsed {
		return nil
	}
	return []string{roughMark + " marks a value from the early steps of a path, which are estimates. " +
		"A run with that cv.criterion, or at that rank, gives the exact one."}
}
