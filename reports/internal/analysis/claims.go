package analysis

import (
	"fmt"
	"slices"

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
}

// Evidence is one part of a claim.
type Evidence struct {
	Subject string  `json:"subject"`
	Finding string  `json:"finding"`
	Outcome Outcome `json:"verdict"`
}

// Tally words how the parts came out, as in "5 hold, 3 fail".
func (v Verdict) Tally() string {
	count := make(map[Outcome]int)
	for _, e := range v.Evidence {
		count[e.Outcome]++
	}
	return fmt.Sprintf("%d hold, %d fail, %d undecided", count[Holds], count[Fails], count[Undecided])
}

func (a *Analysis) judge(claim experiments.Claim, workers int) Verdict {
	var evidence []Evidence
	cells := Finished(a.Select(claim.Cells.Cells))
	for _, q := range claim.Quantities {
		switch claim.Kind {
		case experiments.Beats:
			evidence = append(evidence, a.beats(claim, q)...)
		case experiments.Near:
			evidence = append(evidence, a.near(claim, q, cells)...)
		case experiments.Stable:
			evidence = append(evidence, a.stable(claim, q, cells)...)
		case experiments.Peaks:
			evidence = append(evidence, a.peaks(q, cells, workers)...)
		}
	}
	// A claim cannot hold while a part of it is untested.
	for _, c := range a.Select(slices.Concat(claim.Cells.Cells, claim.Others.Cells)) {
		if c.Fit == nil {
			evidence = append(evidence, undecided(c.ID, "its job failed"))
		}
	}
	for _, model := range slices.Concat(claim.Cells.Absent, claim.Others.Absent) {
		evidence = append(evidence, undecided(model, "not in this grid"))
	}
	if len(evidence) == 0 {
		evidence = append(evidence, undecided("No cell", "not in this grid"))
	}
	return Verdict{Text: claim.Text, Outcome: worstOutcome(evidence), Evidence: evidence}
}

func undecided(subject, finding string) Evidence {
	return Evidence{Subject: subject, Finding: finding, Outcome: Undecided}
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
