// Package analysis gives a study's metrics their intervals, tests the
// differences between its cells, and judges its claims.
package analysis

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"repro/metrics"
	"repro/results"
)

// Analysis is a study with its uncertainty.
type Analysis struct {
	*results.Study
	Groups      []Group
	Differences []*Difference
	Verdicts    []Verdict

	// bootstraps has one set of draws for each test set, by its fingerprint.
	// All cells on a test set share those draws, which makes their differences paired.
	bootstraps map[string]*metrics.Bootstrap
	resampled  map[*results.Cell]*resampled
	difference map[comparison]*Difference
}

// resampled is a cell's metrics on every draw of the bootstrap.
type resampled struct {
	*metrics.Resampled
	// recall is what all of the cell's outputs reach together.
	recall metrics.Sample
	// limits has the distinct recalls of the cells that this one is compared with.
	// UpTo[i] is this cell's AP up to limits[i].
	limits []metrics.Sample
}

// limit returns the position of the other cell's recall in limits, or -1.
func (r *resampled) limit(other *resampled) int {
	return slices.IndexFunc(r.limits, func(s metrics.Sample) bool { return slices.Equal(s, other.recall) })
}

func (r *resampled) addLimit(other *resampled) {
	if r.limit(other) < 0 {
		r.limits = append(r.limits, other.recall)
	}
}

// Estimate is a value with its 95% interval.
type Estimate struct {
	Value, Low, High float64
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
		Groups:     groups(study),
		bootstraps: make(map[string]*metrics.Bootstrap),
		resampled:  make(map[*results.Cell]*resampled),
		difference: make(map[comparison]*Difference),
	}
	for _, g := range a.Groups {
		if err := results.Comparable(g.Cells...); err != nil {
			return nil, err
		}
	}
	pairs := a.pairs()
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

// resample computes every finished cell's metrics on the bootstrap's draws. The
// recalls come first, because AP over shared recall needs those of both cells of a pair.
func (a *Analysis) resample(ctx context.Context, pairs []pair, workers int) error {
	for _, g := range a.Groups {
		testSet := g.Cells[0].Data.TestSet
		bootstrap := a.bootstraps[testSet.Fingerprint]
		if bootstrap == nil {
			bootstrap = metrics.NewBootstrap(testSet.Gold, a.Spec.Report.Resamples, a.Spec.Seed)
			a.bootstraps[testSet.Fingerprint] = bootstrap
		}
		for _, c := range g.Cells {
			a.resampled[c] = &resampled{recall: bootstrap.Recall(c.Fit.Outputs)}
		}
	}
	for _, p := range pairs {
		x, y := a.resampled[p[0]], a.resampled[p[1]]
		x.addLimit(y)
		y.addLimit(x)
	}
	var group errgroup.Group
	group.SetLimit(workers)
	for c, r := range a.resampled {
		group.Go(func() error {
			if ctx.Err() == nil {
				r.Resampled = a.bootstraps[c.Fit.TestSet].ResampleWith(c.Scoring(), c.Fit.Outputs, r.limits...)
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// Metric returns a finished cell's metric, if it has that one.
func (a *Analysis) Metric(c *results.Cell, m metrics.Metric) (Estimate, bool) {
	low, high := a.resampled[c].Of(m).Interval()
	value, ok := c.Metrics().Get(m)
	// The stored value may differ from the bootstrap's in its last bit, as when another CPU has computed it.
	return Estimate{Value: value, Low: min(low, value), High: max(high, value), Doubt: a.resampled[c].Doubt(m)}, ok
}
