package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"repro/experiments"
	"repro/metrics"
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
	v := Verdict{Text: claim.Text, Outcome: Holds}
	cells := slices.DeleteFunc(a.Select(claim.Cells.Cells), func(c *results.Cell) bool { return c.Fit == nil })
	for _, q := range claim.Quantities {
		switch claim.Kind {
		case experiments.Beats:
			v.Evidence = append(v.Evidence, a.beats(claim, q)...)
		case experiments.Near:
			v.Evidence = append(v.Evidence, a.near(claim, q, cells)...)
		case experiments.Stable:
			v.Evidence = append(v.Evidence, a.stable(claim, q, cells)...)
		case experiments.Peaks:
			v.Evidence = append(v.Evidence, a.peaks(q, cells, workers)...)
		}
	}
	for _, c := range a.Select(slices.Concat(claim.Cells.Cells, claim.Others.Cells)) {
		if c.Fit == nil {
			v.Evidence = append(v.Evidence, Evidence{c.ID, "its job failed", Undecided})
		}
	}
	for _, model := range slices.Concat(claim.Cells.Absent, claim.Others.Absent) {
		v.Evidence = append(v.Evidence, Evidence{model, "not in this grid", Undecided})
	}
	if len(v.Evidence) == 0 {
		v.Evidence = []Evidence{{"No cell", "not in this grid", Undecided}}
	}
	for _, worst := range []Outcome{Undecided, Fails} {
		if slices.ContainsFunc(v.Evidence, func(e Evidence) bool { return e.Outcome == worst }) {
			v.Outcome = worst
		}
	}
	return v
}

func subject(c *results.Cell) string {
	return fmt.Sprintf("%s at θ = %d%s", Label(c), c.Theta, ConditionLabel(c))
}

func (d Difference) outcome() Outcome {
	switch {
	case d.Holm >= level:
		return Undecided
	case d.Value > 0:
		return Holds
	}
	return Fails
}

// Finding words the difference with its interval and its corrected p-value.
func (d Difference) Finding() string { return d.Format("%+.3f") + ", " + FormatP(d.Holm) }

func (a *Analysis) beats(claim experiments.Claim, q experiments.Quantity) (evidence []Evidence) {
	for _, p := range a.Spec.Pairs(claim) {
		x, y := a.Cells[p[0]], a.Cells[p[1]]
		if x.Fit == nil || y.Fit == nil {
			continue
		}
		e := Evidence{subject(x) + " against " + Label(y), QuantityLabel(q) + " is absent", Undecided}
		if x.Theta != y.Theta || x.Condition != y.Condition {
			e.Subject = subject(x) + " against " + subject(y)
		}
		if d, ok := a.Between(x, y, q); ok {
			e.Finding, e.Outcome = QuantityLabel(q)+" "+d.Finding(), d.outcome()
		}
		if q == experiments.SharedAP {
			e.Finding += fmt.Sprintf(", up to recall %.2f", min(a.resampled[x].recall.Value(), a.resampled[y].recall.Value()))
		} else if m, _ := q.Metric(); x.Model.WinnersOnly != y.Model.WinnersOnly && slices.Contains(needFullRanking, m) {
			e.Finding += "; this metric favours the method that ranks every cell"
		}
		evidence = append(evidence, e)
	}
	return evidence
}

var needFullRanking = []metrics.Metric{metrics.AP, metrics.MAP, metrics.WeightedMAP}

// measure returns a cell's quantity, and words it.
func (a *Analysis) measure(c *results.Cell, q experiments.Quantity) (e Estimate, text string, ok bool) {
	switch q {
	case experiments.CVRank:
		// The folds share their training bags, so this t interval is only a guide.
		n := float64(len(c.CV.Ranks))
		half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-level/2) * c.CV.SD / math.Sqrt(n)
		e = Estimate{c.CV.Mean, max(0, c.CV.Mean-half), c.CV.Mean + half}
		return e, e.Format("%.0f"), true
	case experiments.FirstRank:
		first := c.Fit.Steps[0]
		rank := float64(first.Rank)
		if !first.Estimate {
			return Estimate{rank, rank, rank}, fmt.Sprint(first.Rank), true
		}
		const estimateError = 0.03 // twice the largest seen on NYT'10
		return Estimate{rank, rank * (1 - estimateError), rank * (1 + estimateError)}, fmt.Sprintf("about %d (an estimate)", first.Rank), true
	}
	m, _ := q.Metric()
	e, ok = a.Metric(c, m)
	return e, e.Format("%.3f"), ok
}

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

// near holds if the whole interval lies within the tolerance, and fails if none of it does.
func (a *Analysis) near(claim experiments.Claim, q experiments.Quantity, cells []*results.Cell) (evidence []Evidence) {
	for _, c := range cells {
		e := Evidence{subject(c), QuantityLabel(q) + " is absent, or has no published value", Undecided}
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

// stable judges each method by the range of its values over θ. It holds if
// that is within the tolerance, and fails if even the intervals lie further apart.
func (a *Analysis) stable(claim experiments.Claim, q experiments.Quantity, cells []*results.Cell) (evidence []Evidence) {
	for len(cells) > 0 {
		first := cells[0]
		same := func(c *results.Cell) bool {
			return Method(c) == Method(first) && c.TestNegatives == first.TestNegatives && c.Condition == first.Condition &&
				(c.Rank == first.Rank || c.Rank.Paper && first.Rank.Paper)
		}
		var values, lows, highs []float64
		var mean float64
		for _, c := range cells {
			if !same(c) {
				continue
			}
			if e, _, ok := a.measure(c, q); ok {
				values, lows, highs, mean = append(values, e.Value), append(lows, e.Low), append(highs, e.High), mean+e.Value
			}
		}
		cells = slices.DeleteFunc(slices.Clone(cells), same)
		e := Evidence{Method(first), "it has fewer than two values of θ", Undecided}
		if len(values) > 1 {
			room, spread := allowance(claim, mean/float64(len(values))), slices.Max(values)-slices.Min(values)
			e.Finding = fmt.Sprintf("%s from %.4g to %.4g over %d values of θ: %.3g apart, where %.3g is allowed",
				QuantityLabel(q), slices.Min(values), slices.Max(values), len(values), spread, room)
			if spread <= room {
				e.Outcome = Holds
			} else if slices.Max(lows)-slices.Min(highs) > room {
				e.Outcome = Fails
			}
		}
		evidence = append(evidence, e)
	}
	return evidence
}
