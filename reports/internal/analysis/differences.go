package analysis

import (
	"math"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
)

// Difference is A's value less B's, on paired draws.
type Difference struct {
	A, B     *results.Cell
	Quantity experiments.Quantity
	Estimate
	// Holm is P corrected for a family of differences, and Family is their number. In Analysis.Differences,
	// the family is all the study's differences in this quantity. A claim corrects copies of its own.
	P, Holm float64
	Family  int
}

// newDifference takes the samples of the two sides. It returns nil if one of them lacks the quantity.
func newDifference(x, y metrics.Sample, doubt metrics.Doubt) *Difference {
	sample := x.Minus(y)
	if math.IsNaN(sample.Value()) {
		return nil
	}
	low, high := sample.DifferenceInterval()
	return &Difference{Estimate: Estimate{Value: sample.Value(), Low: low, High: high, Doubt: doubt}, P: sample.P()}
}

// gain returns the first method's metric less the second's, or nil if one of them lacks the metric.
func gain(x, y *metrics.Resampled, m metrics.Metric) *Difference {
	return newDifference(x.Of(m), y.Of(m), x.DoubtAgainst(y, m))
}

// gainOverSeeds is the difference of one statistic of x and one of y. If a side has
// several runs, the interval and the p-value cover the seeds as well as the test bags.
func gainOverSeeds(x, y *resampled, ofX, ofY statistic, doubt metrics.Doubt) *Difference {
	meanX, meanY := ofX(x.Resampled), ofY(y.Resampled)
	d := newDifference(meanX, meanY, doubt)
	if d != nil && max(len(x.runs), len(y.runs)) > 1 {
		low, high, p := meanX.Minus(meanY).WithSeeds(x.facts, x.values(ofX), y.values(ofY))
		d.Low, d.High, d.P = max(-1, low), min(1, high), p
	}
	return d
}

type pair [2]*results.Cell

type comparison struct {
	pair
	quantity experiments.Quantity
}

// pairs lists the finished rows to compare, each pair once: those of the claims, each inductive cell with
// its twin, and any two of a group at one θ. Where a θ has too many cells for that, the first meets all the others.
func (a *Analysis) pairs() (pairs []pair) {
	const mostCells = 20
	seen := make(map[pair]bool)
	add := func(x, y *results.Cell) {
		if x.Fit == nil || y.Fit == nil || seen[pair{x, y}] || seen[pair{y, x}] {
			return
		}
		seen[pair{x, y}] = true
		pairs = append(pairs, pair{x, y})
	}
	for _, claim := range a.Spec.Claims {
		for _, p := range a.claimPairs(claim) {
			add(p[0], p[1])
		}
	}
	for _, g := range a.Groups {
		for _, c := range g.Cells {
			if twin := TransductiveTwin(g, c); twin != nil {
				add(twin, c)
			}
		}
		for _, theta := range g.Thetas() {
			cells := g.At(theta)
			for i, x := range cells {
				for _, y := range cells[i+1:] {
					add(x, y)
				}
				if len(cells) > mostCells {
					break
				}
			}
		}
	}
	return pairs
}

// compare finds each pair's difference in every quantity. The differences in
// one quantity are a family, whose p-values are corrected together.
func (a *Analysis) compare(pairs []pair) {
	quantities := []experiments.Quantity{experiments.SharedAP}
	for _, m := range a.AllMetrics() {
		quantities = append(quantities, experiments.Quantity(m.String()))
	}
	for _, q := range quantities {
		var family []*Difference
		for _, p := range pairs {
			d := a.subtract(p[0], p[1], q)
			if d == nil {
				continue
			}
			d.A, d.B, d.Quantity = p[0], p[1], q
			family = append(family, d)
			a.difference[comparison{p, q}] = d
		}
		correct(family)
		a.Differences = append(a.Differences, family...)
	}
}

// correct sets Holm in each difference of a family.
func correct(family []*Difference) {
	p := make([]float64, len(family))
	for i, d := range family {
		p[i] = d.P
	}
	for i, corrected := range metrics.Holm(p) {
		family[i].Holm = corrected
		family[i].Family = len(family)
	}
}

// subtract returns x's quantity less y's, or nil if one of them lacks it.
// For AP over shared recall, the two must be one of the pairs.
func (a *Analysis) subtract(x, y *results.Cell, q experiments.Quantity) *Difference {
	rx, ry := a.resampled[x], a.resampled[y]
	m, isMetric := q.Metric()
	if !isMetric {
		m = metrics.AP // whatever has that is a ranking, and so has AP over shared recall
	}
	_, inX := a.Runs(x)[0].Metrics().Get(m)
	_, inY := a.Runs(y)[0].Metrics().Get(m)
	if !inX || !inY {
		return nil
	}
	if isMetric {
		return gainOverSeeds(rx, ry, ofMetric(m), ofMetric(m), rx.DoubtAgainst(ry.Resampled, m))
	}
	i, j := rx.limit(ry), ry.limit(rx)
	return gainOverSeeds(rx, ry, ofLimit(i), ofLimit(j), rx.DoubtUpTo(i, ry.Resampled, j))
}

// Between returns x's value less y's, if both have one.
func (a *Analysis) Between(x, y *results.Cell, q experiments.Quantity) (Difference, bool) {
	if d := a.difference[comparison{pair{x, y}, q}]; d != nil {
		return *d, true
	}
	if d := a.difference[comparison{pair{y, x}, q}]; d != nil {
		negated := *d
		negated.A, negated.B = x, y
		negated.Value, negated.Low, negated.High = -d.Value, -d.High, -d.Low
		return negated, true
	}
	return Difference{}, false
}

// Finding words the difference with its interval and its corrected p-value, unless those are in doubt.
func (d Difference) Finding() string {
	if d.Doubt != "" {
		return d.Format("%+.3f")
	}
	return d.Format("%+.3f") + ", " + FormatP(d.Holm)
}
