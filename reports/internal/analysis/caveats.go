package analysis

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/results"
)

// withCaveats adds to a part's finding what its rows' values of a quantity rest on: thresholds, and a single seed.
func (a *Analysis) withCaveats(p part, q experiments.Quantity, rows ...*results.Cell) part {
	m, isMetric := q.Metric()
	var caveats []string
	add := func(format string, args ...any) {
		if caveat := fmt.Sprintf(format, args...); !slices.Contains(caveats, caveat) {
			caveats = append(caveats, caveat)
		}
	}
	for _, row := range rows {
		if threshold := a.Threshold(row); isMetric && m.NeedsAnswers() && threshold != "" {
			add("; threshold of %s: %s", Method(row), threshold)
		}
		if a.HasOneSeed(row) {
			add("; %s has one seed, so how much another would change is unknown", Method(row))
		}
	}
	judge := p.judge
	p.judge = func() Evidence {
		e := judge()
		for _, caveat := range caveats {
			e.Finding += caveat
		}
		return e
	}
	return p
}
