package analysis

import (
	"fmt"

	"repro/experiments"
	"repro/results"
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

// beats judges one pair of a claim by its paired difference.
func (a *Analysis) beats(x, y *results.Cell, q experiments.Quantity) part {
	rival := Label(y)
	if placeOf(x) != placeOf(y) {
		rival = subject(y)
	}
	name := subject(x) + " against " + rival
	if why := meaningless(q, x, y); why != "" {
		return settled(untested(name, why))
	}
	d, ok := a.Between(x, y, q)
	if !ok {
		return settled(untested(name, QuantityLabel(q)+" is absent"))
	}
	finding := func() string { return QuantityLabel(q) + " " + d.Finding() + a.remark(x, y, q) }
	if d.Doubt != "" {
		return settled(untested(name, finding()))
	}
	return part{
		tests: []*Difference{&d},
		judge: func() Evidence { return Evidence{Subject: name, Finding: finding(), Outcome: d.outcome()} },
	}
}

// remark is what a reader must know beside the difference of two cells. It may be empty.
func (a *Analysis) remark(x, y *results.Cell, q experiments.Quantity) string {
	m, _ := q.Metric()
	switch {
	case q == experiments.SharedAP:
		shared := min(a.resampled[x].recall.Value(), a.resampled[y].recall.Value())
		return fmt.Sprintf(", up to recall %.2f", shared)
	case x.Model.WinnersOnly != y.Model.WinnersOnly && m.NeedsFullRanking():
		return "; this metric favours the method that ranks every cell"
	}
	return ""
}
