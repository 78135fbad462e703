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
	// Holm is P corrected for all the study's differences in this quantity.
	P, Holm float64
}

type pair [2]*results.Cell

type comparison struct {
	pair
	quantity experiments.Quantity
}

// pairs lists the finished cells to compare, each pair once: those of the claims, each inductive cell with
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
		for _, p := range a.Spec.Pairs(claim) {
			add(a.Cells[p[0]], a.Cells[p[1]])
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
	for _, m := range metrics.All() {
		quantities = append(quantities, experiments.Quantity(m.String()))
	}
	for _, q := range quantities {
		var family []*Difference
		for _, p := range pairs {
			x, y := p[0], p[1]
			sample := a.sample(x, y, q).Minus(a.sample(y, x, q))
			if math.IsNaN(sample.Value()) { // one of the two lacks this quantity
				continue
			}
			d := &Difference{A: x, B: y, Quantity: q, Estimate: EstimateOf(sample), P: sample.P()}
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
	}
}

// sample returns c's quantity on every draw. Only AP over shared recall depends on the cell that it is set against.
func (a *Analysis) sample(c, against *results.Cell, q experiments.Quantity) metrics.Sample {
	r := a.resampled[c]
	if m, ok := q.Metric(); ok {
		return r.Of(m)
	}
	return r.UpTo[r.limit(a.resampled[against])]
}

// Between returns x's value less y's, if both have one.
func (a *Analysis) Between(x, y *results.Cell, q experiments.Quantity) (Difference, bool) {
	if d := a.difference[comparison{pair{x, y}, q}]; d != nil {
		return *d, true
	}
	if d := a.difference[comparison{pair{y, x}, q}]; d != nil {
		negated := Estimate{Value: -d.Value, Low: -d.High, High: -d.Low}
		return Difference{A: x, B: y, Quantity: q, Estimate: negated, P: d.P, Holm: d.Holm}, true
	}
	return Difference{}, false
}

// Finding words the difference with its interval and its corrected p-value.
func (d Difference) Finding() string { return d.Format("%+.3f") + ", " + FormatP(d.Holm) }
