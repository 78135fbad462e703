package analysis

import (
	"fmt"

	"golang.org/x/sync/errgroup"

	"repro/experiments"
	"repro/results"
)

// Outcome is the judgement of a claim, or of one part of it.
type Outcome string

// A claim fails if any part does, and holds if all do.
const (
	Holds     Outcome = "holds"
	Fails     Outcome = "fails"
	Undecided Outcome = "undecided"
)

// level is the significance level of every test.
const level = 0.05

// Verdict is a claim with its judgement.
type Verdict struct {
	Text     string     `json:"claim"`
	Outcome  Outcome    `json:"verdict"`
	Evidence []Evidence `json:"evidence"`
	// Remarks say what else the outcome depends on.
	Remarks []string `json:"remarks,omitempty"`
}

// Evidence is one part of a claim.
type Evidence struct {
	Subject string  `json:"subject"`
	Finding string  `json:"finding"`
	Outcome Outcome `json:"verdict"`
	// Untested marks a part that is undecided because it could not be put to the test. Its finding says why.
	Untested bool `json:"untested,omitempty"`
}

// Tally words how the parts came out, as in "5 hold, 3 fail".
func (v Verdict) Tally() string {
	count := make(map[Outcome]int)
	for _, e := range v.Evidence {
		count[e.Outcome]++
	}
	return fmt.Sprintf("%d hold, %d fail, %d undecided", count[Holds], count[Fails], count[Undecided])
}

// part is a part of a claim whose p-values are yet to be corrected.
type part struct {
	tests []*Difference
	// judge is called once the tests have their corrected p-values.
	judge func() Evidence
}

// settled returns a part that needs no p-value.
func settled(e Evidence) part { return part{judge: func() Evidence { return e }} }

// judge corrects the tests of the claim's own parts together, so that no other cell or claim bears on its verdict.
func (a *Analysis) judge(claim experiments.Claim, workers int) Verdict {
	var parts []part
	for _, q := range claim.Quantities {
		parts = append(parts, a.parts(claim, q, workers)...)
	}
	var family []*Difference
	for _, p := range parts {
		family = append(family, p.tests...)
	}
	correct(family)

	var evidence []Evidence
	for _, p := range parts {
		evidence = append(evidence, p.judge())
	}
	evidence = append(evidence, a.gaps(claim)...)
	if len(evidence) == 0 {
		evidence = append(evidence, untested("No cell", notInGrid))
	}
	return Verdict{Text: claim.Text, Outcome: worstOutcome(evidence), Evidence: evidence, Remarks: a.readingRemarks(claim)}
}

// parts returns those of a claim in one quantity, as far as their rows have finished.
func (a *Analysis) parts(claim experiments.Claim, q experiments.Quantity, workers int) (parts []part) {
	cells := Finished(a.RowsOf(claim.Cells.Cells))
	switch claim.Kind {
	case experiments.Beats:
		for _, p := range a.claimPairs(claim) {
			if x, y := p[0], p[1]; x.Fit != nil && y.Fit != nil {
				parts = append(parts, a.withCaveats(a.beats(x, y, q), q, x, y))
			}
		}
	case experiments.Near:
		for _, c := range cells {
			parts = append(parts, a.withCaveats(settled(a.near(claim, q, c)), q, c))
		}
	case experiments.Above:
		for _, c := range cells {
			parts = append(parts, a.withCaveats(settled(a.above(claim, q, c)), q, c))
		}
	case experiments.Stable:
		for _, series := range withoutOneOffs(overTheta(cells)) {
			parts = append(parts, a.withCaveats(settled(a.stable(claim, q, series)), q, series...))
		}
	case experiments.Peaks:
		parts = make([]part, len(cells))
		var group errgroup.Group
		group.SetLimit(workers)
		for i, c := range cells {
			group.Go(func() error {
				parts[i] = a.withCaveats(a.peaks(c, q), q, c)
				return nil
			})
		}
		_ = group.Wait() // nothing above fails
	}
	return parts
}

func untested(subject, why string) Evidence {
	return Evidence{Subject: subject, Finding: why, Outcome: Undecided, Untested: true}
}

// meaningless says why a quantity is no result of one of some finished cells, or is empty.
func meaningless(q experiments.Quantity, cells ...*results.Cell) string {
	m, isMetric := q.Metric()
	for _, c := range cells {
		if c.Fit.Answers && (q == experiments.SharedAP || isMetric && !Telling(c, m)) {
			return fmt.Sprintf("%s needs scores, and %s has only answers", QuantityLabel(q), Method(c))
		}
		if isMetric && !Telling(c, m) {
			return fmt.Sprintf("%s is the same for every model that scores all cells, as %s does", m.Label(), Method(c))
		}
		if q == experiments.CVRank && OnDev(c) {
			return "the dev split gives one best rank, and so no interval"
		}
		if q == experiments.CVRank && c.Limited() {
			return "cv.max_rank or cv.steps kept some folds from their best rank"
		}
	}
	return ""
}

func worstOutcome(evidence []Evidence) Outcome {
	worst := Holds
	for _, e := range evidence {
		switch e.Outcome {
		case Fails:
			return Fails
		case Undecided:
			worst = Undecided
		}
	}
	return worst
}

func subject(c *results.Cell) string {
	return fmt.Sprintf("%s at θ = %d%s", Label(c), c.Theta, ConditionLabel(c))
}
