package analysis

import (
	"fmt"

	"repro/experiments"
)

// outcome judges the claim that A beats B. Only a significant difference decides it, in either direction.
func (d Difference) outcome() Outcome {
	switch {
	case d.Holm >= level:
		return Undecided
	case d.Value > 0:
		return Holds
	}
	return Fails
}

// beats judges each of the claim's pairs by its paired difference.
func (a *Analysis) beats(claim experiments.Claim, q experiments.Quantity) (evidence []Evidence) {
	for _, p := range a.Spec.Pairs(claim) {
		x, y := a.Cells[p[0]], a.Cells[p[1]]
		if x.Fit == nil || y.Fit == nil {
			continue
		}
		rival := Label(y)
		if x.Theta != y.Theta || x.Condition != y.Condition {
			rival = subject(y)
		}
		e := undecided(subject(x)+" against "+rival, QuantityLabel(q)+" is absent")
		if d, ok := a.Between(x, y, q); ok {
			e.Finding = QuantityLabel(q) + " " + d.Finding()
			e.Outcome = d.outcome()
		}
		m, _ := q.Metric()
		switch {
		case q == experiments.SharedAP:
			shared := min(a.resampled[x].recall.Value(), a.resampled[y].recall.Value())
			e.Finding += fmt.Sprintf(", up to recall %.2f", shared)
		case x.Model.WinnersOnly != y.Model.WinnersOnly && m.NeedsFullRanking():
			e.Finding += "; this metric favours the method that ranks every cell"
		}
		evidence = append(evidence, e)
	}
	return evidence
}
