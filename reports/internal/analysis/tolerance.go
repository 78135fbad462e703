package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"repro/experiments"
	"repro/results"
)

// near holds if the whole interval lies within the tolerance, and fails if none of it does.
func (a *Analysis) near(claim experiments.Claim, q experiments.Quantity, cells []*results.Cell) (evidence []Evidence) {
	for _, c := range cells {
		e := undecided(subject(c), QuantityLabel(q)+" is absent, or has no published value")
		ours, text, measured := a.measure(c, q)
		if value, ok := a.published(claim, c, q); ok && measured {
			room := allowance(claim, value)
			e.Finding = fmt.Sprintf("%s %s against %.4g ± %.3g", QuantityLabel(q), text, value, room)
			if ours.Low >= value-room && ours.High <= value+room {
				e.Outcome = Holds
			} else if ours.High < value-room || ours.Low > value+room {
				e.Outcome = Fails
			}
		}
		evidence = append(evidence, e)
	}
	return evidence
}

// stable judges each method by the range of its values over θ.
func (a *Analysis) stable(claim experiments.Claim, q experiments.Quantity, cells []*results.Cell) []Evidence {
	var evidence []Evidence
	for len(cells) > 0 {
		var method, rest []*results.Cell
		for _, c := range cells {
			if sameButForTheta(c, cells[0]) {
				method = append(method, c)
			} else {
				rest = append(rest, c)
			}
		}
		evidence = append(evidence, a.stableMethod(claim, q, method))
		cells = rest
	}
	return evidence
}

// sameButForTheta counts the paper's ranks as one choice of rank, though each θ has its own.
func sameButForTheta(x, y *results.Cell) bool {
	sameRank := x.Rank == y.Rank || x.Rank.Paper && y.Rank.Paper
	return sameRank && Method(x) == Method(y) && x.TestNegatives == y.TestNegatives && x.Condition == y.Condition
}

// stableMethod holds if the range of one method's values is within the
// tolerance, and fails if even their intervals lie further apart than that.
func (a *Analysis) stableMethod(claim experiments.Claim, q experiments.Quantity, cells []*results.Cell) Evidence {
	var values, lows, highs []float64
	var sum float64
	for _, c := range cells {
		if e, _, ok := a.measure(c, q); ok {
			values = append(values, e.Value)
			lows = append(lows, e.Low)
			highs = append(highs, e.High)
			sum += e.Value
		}
	}
	if len(values) < 2 {
		return undecided(Method(cells[0]), "it has fewer than two values of θ")
	}
	room := allowance(claim, sum/float64(len(values)))
	spread := slices.Max(values) - slices.Min(values)
	finding := fmt.Sprintf("%s from %.4g to %.4g over %d values of θ: %.3g apart, where %.3g is allowed",
		QuantityLabel(q), slices.Min(values), slices.Max(values), len(values), spread, room)
	e := undecided(Method(cells[0]), finding)
	if spread <= room {
		e.Outcome = Holds
	} else if slices.Max(lows)-slices.Min(highs) > room {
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
