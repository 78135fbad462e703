// Package analysis gives a study's metrics their intervals, tests the
// differences between its cells, and judges its claims.
package analysis

import (
	"context"
	"slices"

	"repro/metrics"
	"repro/results"
)

// Analysis is a study with its uncertainty.
type Analysis struct {
	*results.Study
	// Rows has one for each group of cells that differ only in their seed.
	Rows []*results.Cell
	// Groups has the finished rows, and CellGroups the finished cells.
	Groups, CellGroups []Group
	Differences        []*Difference
	Verdicts           []Verdict

	seeds
	// bootstraps has one set of draws for each test set, by its fingerprint.
	// All cells on a test set share those draws, which makes their differences paired.
	bootstraps map[string]*metrics.Bootstrap
	resampled  map[*results.Cell]*resampled
	difference map[comparison]*Difference
}

// Estimate is a value with its 95% interval.
type Estimate struct {
	Value, Low, High float64
	// SD is set for a mean over several runs. It is their sample standard deviation.
	SD *float64
	// Doubt is set if the interval is not to be trusted. Then only scripts get it, and no claim rests on it.
	Doubt metrics.Doubt
}

// New analyses a study on some workers. It refuses to compare across test sets.
func New(ctx context.Context, study *results.Study, workers int) (*Analysis, error) {
	if err := study.CheckComparisons(); err != nil {
		return nil, err
	}
	a := &Analysis{
		Study:      study,
		bootstraps: make(map[string]*metrics.Bootstrap),
		resampled:  make(map[*results.Cell]*resampled),
		difference: make(map[comparison]*Difference),
	}
	a.makeRows()
	a.Groups = finishedGroups(a.WithFailed())
	a.CellGroups = finishedGroups(grouped(study.Spec, study.Cells))
	for _, g := range a.CellGroups {
		if err := results.Comparable(g.Cells...); err != nil {
			return nil, err
		}
	}
	pairs := a.pairs()
	for _, p := range pairs {
		if err := results.Comparable(p[:]...); err != nil {
			return nil, err
		}
	}
	if err := a.resample(ctx, pairs, workers); err != nil {
		return nil, err
	}
	a.compare(pairs)
	a.Verdicts = make([]Verdict, len(study.Spec.Claims))
	for i, claim := range study.Spec.Claims {
		a.Verdicts[i] = a.judge(claim, workers)
	}
	return a, ctx.Err()
}

// Metric returns that of a finished cell or row, if it has that one.
// The interval of a mean over several runs covers both the test bags and the seeds.
func (a *Analysis) Metric(c *results.Cell, m metrics.Metric) (Estimate, bool) {
	r, runs := a.resampled[c], a.Runs(c)
	group := results.MetricsOfGroup(runs)
	value, ok := group.Mean.Get(m)
	if !ok {
		return Estimate{}, false
	}
	e := Estimate{Value: value, Doubt: r.Doubt(m)}
	if len(runs) == 1 {
		e.Low, e.High = r.Of(m).Interval()
	} else {
		low, high, _ := r.Of(m).WithSeeds(r.facts, r.values(ofMetric(m)))
		e.Low, e.High = max(0, low), min(1, high)
		sd, _ := group.SD.Get(m)
		e.SD = &sd
	}
	// The stored value may differ from the bootstrap's in its last bit, as when another CPU has computed it.
	e.Low, e.High = min(e.Low, value), max(e.High, value)
	return e, true
}

// AllMetrics lists those of the table, and then each other p@N that the spec asks for.
func (a *Analysis) AllMetrics() []metrics.Metric {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(metrics.All(), a.Spec.Asked()))))
}
