package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"repro/experiments"
	"repro/results"
)

// near holds if the whole interval lies within the tolerance, and fails if none of it does.
func (a *Analysis) near(claim experiments.Claim, q experiments.Quantity, c *results.Cell) Evidence {
	value, isPublished := a.published(claim, c, q)
	room := allowance(claim, value)
	wanted := target{low: value - room, high: value + room, text: fmt.Sprintf("%.4g ± %.3g", value, room)}
	return a.within(wanted, isPublished, q, c)
}

// above holds if the whole interval reaches the value, and fails if none of it does.
func (a *Analysis) above(claim experiments.Claim, q experiments.Quantity, c *results.Cell) Evidence {
	value, isPublished := a.published(claim, c, q)
	return a.within(target{low: value, high: math.Inf(1), text: fmt.Sprintf("%.4g", value)}, isPublished, q, c)
}

// target is the range in which a claim says that a value lies.
type target struct {
	low, high float64
	text      string
}

func (a *Analysis) within(wanted target, isKnown bool, q experiments.Quantity, c *results.Cell) Evidence {
	if why := meaningless(q, c); why != "" {
		return untested(subject(c), why)
	}
	ours, text, measured := a.measure(c, q)
	if !measured || !isKnown {
		return untested(subject(c), QuantityLabel(q)+" is absent, or has no published value")
	}
	finding := fmt.Sprintf("%s %s against %s", QuantityLabel(q), text, wanted.text)
	e := Evidence{Subject: subject(c), Finding: finding, Outcome: Undecided}
	switch {
	case ours.Doubt != "":
		e.Untested = true
	case ours.Low >= wanted.low && ours.High <= wanted.high:
		e.Outcome = Holds
	case ours.High < wanted.low || ours.Low > wanted.high:
		e.Outcome = Fails
	}
	return e
}

// measure returns a cell's quantity, and words it.
func (a *Analysis) measure(c *results.Cell, q experiments.Quantity) (e Estimate, text string, ok bool) {
	switch q {
	case experiments.CVRank:
		// Student's interval for the mean of n folds is mean ± t·SD/√n, where t has n − 1 degrees
		// of freedom. The folds share their training bags, so it is only a guide.
		n := float64(len(c.CV.Ranks))
		half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-level/2) * c.CV.SD / math.Sqrt(n)
		e = Estimate{Value: c.CV.Mean, Low: max(0, c.CV.Mean-half), High: c.CV.Mean + half}
		return e, e.Format("%.0f"), true
	case experiments.FirstRank:
		first := c.Fit.Steps[0]
		rank := float64(first.Rank)
		if !first.Estimate {
			return Estimate{Value: rank, Low: rank, High: rank}, fmt.Sprint(first.Rank), true
		}
		const estimateError = 0.03 // twice the largest seen on NYT'10
		e = Estimate{Value: rank, Low: rank * (1 - estimateError), High: rank * (1 + estimateError)}
		return e, fmt.Sprintf("about %d (an estimate)", first.Rank), true
	}
	m, _ := q.Metric()
	e, ok = a.Metric(c, m)
	return e, e.Format("%.3f"), ok
}

// published returns the value that a cell should be near: the claim's own, or else the paper's.
func (a *Analysis) published(claim experiments.Claim, c *results.Cell, q experiments.Quantity) (float64, bool) {
	if claim.Value != nil {
		return *claim.Value, true
	}
	if m, ok := q.Metric(); ok {
		return a.Spec.Paper.Values(c.Model.Name, c.Theta).Get(m)
	}
	rank, ok := a.Spec.Paper.Rank(c.Model.Name, c.Theta)
	return rank.Mean, ok && q == experiments.CVRank
}

func allowance(claim experiments.Claim, value float64) float64 {
	if claim.Relative {
		return claim.Tolerance * math.Abs(value)
	}
	return claim.Tolerance
}
