// Package analysis gives a study's metrics their intervals, tests the
// differences between its cells, and judges its claims.
package analysis

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"repro/experiments"
	"repro/internal/job"
	"repro/metrics"
	"repro/results"
)

// Analysis is a study with its uncertainty.
type Analysis struct {
	*results.Study
	Groups      []Group
	Differences []*Difference
	Verdicts    []Verdict

	bootstraps map[string]*metrics.Bootstrap
	resampled  map[*results.Cell]*resampled
	difference map[comparison]*Difference
}

// Group is the finished cells that share a test set and a condition.
type Group struct {
	// Title names the data set, and the test set too if the study has several.
	Title string
	Cells []*results.Cell
}

// At returns the group's cells at one θ.
func (g Group) At(theta int) []*results.Cell {
	return slices.DeleteFunc(slices.Clone(g.Cells), func(c *results.Cell) bool { return c.Theta != theta })
}

// Thetas lists the group's values of θ, falling.
func (g Group) Thetas() (thetas []int) {
	for _, c := range g.Cells {
		thetas = append(thetas, c.Theta)
	}
	slices.SortFunc(thetas, func(a, b int) int { return b - a })
	return slices.Compact(thetas)
}

type resampled struct {
	*metrics.Resampled
	recall metrics.Sample
	// limits has the distinct recalls of the cells that this one is compared with.
	limits []metrics.Sample
}

func (r *resampled) limit(other *resampled) int {
	return slices.IndexFunc(r.limits, func(s metrics.Sample) bool { return slices.Equal(s, other.recall) })
}

type pair [2]*results.Cell

type comparison struct {
	pair
	quantity experiments.Quantity
}

// Estimate is a value with its 95% interval.
type Estimate struct{ Value, Low, High float64 }

// EstimateOf summarises a sample.
func EstimateOf(s metrics.Sample) Estimate {
	low, high := s.Interval()
	return Estimate{s.Value(), low, high}
}

// Difference is A's value less B's, on paired draws.
type Difference struct {
	A, B     *results.Cell
	Quantity experiments.Quantity
	Estimate
	// Holm is P corrected for all the study's differences in this quantity.
	P, Holm float64
}

// New analyses a study on some workers. It refuses to compare across test sets.
func New(ctx context.Context, study *results.Study, workers int) (*Analysis, error) {
	if err := study.CheckComparisons(); err != nil {
		return nil, err
	}
	a := &Analysis{
		Study: study, Groups: groups(study), bootstraps: make(map[string]*metrics.Bootstrap),
		resampled: make(map[*results.Cell]*resampled), difference: make(map[comparison]*Difference),
	}
	for _, g := range a.Groups {
		if err := results.Comparable(g.Cells...); err != nil {
			return nil, err
		}
		testSet := g.Cells[0].Data.TestSet
		if a.bootstraps[testSet.Fingerprint] == nil {
			a.bootstraps[testSet.Fingerprint] = metrics.NewBootstrap(testSet.Gold, study.Spec.Report.Resamples, study.Spec.Seed)
		}
		bootstrap := a.bootstraps[testSet.Fingerprint]
		for _, c := range g.Cells {
			a.resampled[c] = &resampled{recall: bootstrap.Recall(c.Fit.Outputs)}
		}
	}
	pairs := a.pairs()
	for _, p := range pairs {
		for i, c := range p {
			if own, other := a.resampled[c], a.resampled[p[1-i]]; own.limit(other) < 0 {
				own.limits = append(own.limits, other.recall)
			}
		}
	}
	var group errgroup.Group
	group.SetLimit(workers)
	for c, r := range a.resampled {
		group.Go(func() error {
			if ctx.Err() == nil {
				r.Resampled = a.bootstraps[c.Fit.TestSet].Resample(c.Fit.Outputs, r.limits...)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	a.compare(pairs)
	a.Verdicts = make([]Verdict, len(study.Spec.Claims))
	for i, claim := range study.Spec.Claims {
		a.Verdicts[i] = a.judge(claim, workers)
	}
	return a, ctx.Err()
}

func groups(study *results.Study) (groups []Group) {
	for _, c := range study.Cells {
		if c.Fit == nil {
			continue
		}
		i := slices.IndexFunc(groups, func(g Group) bool {
			return g.Cells[0].Fit.TestSet == c.Fit.TestSet && g.Cells[0].Condition == c.Condition
		})
		if i < 0 {
			i, groups = len(groups), append(groups, Group{Title: Title(study.Spec)})
		}
		groups[i].Cells = append(groups[i].Cells, c)
	}
	several := slices.ContainsFunc(groups, func(g Group) bool { return g.Cells[0].Fit.TestSet != groups[0].Cells[0].Fit.TestSet })
	for i, g := range groups {
		if several {
			groups[i].Title += ", " + TestSetLabel(g.Cells[0])
		}
		groups[i].Title += ConditionLabel(g.Cells[0])
	}
	return groups
}

// Main returns the groups under the first cell's condition, which the paper's tables and figures show.
func (a *Analysis) Main() []Group {
	return slices.DeleteFunc(slices.Clone(a.Groups), func(g Group) bool { return g.Cells[0].Condition != a.Groups[0].Cells[0].Condition })
}

// TransductiveTwin returns the cell of the group that differs from c only in not being inductive, or nil.
func TransductiveTwin(g Group, c *results.Cell) *results.Cell {
	params := slices.Clone(c.Params)
	at := slices.Index(params, job.Setting{Name: "inductive", Value: "true"})
	if at < 0 {
		return nil
	}
	params[at].Value = "false"
	for _, twin := range g.Cells {
		if twin.Model.Name == c.Model.Name && twin.Theta == c.Theta && twin.Rank == c.Rank && slices.Equal(twin.Params, params) {
			return twin
		}
	}
	return nil
}

// pairs lists the cells to compare: those of the claims, and any two at one θ where there are not too many.
func (a *Analysis) pairs() (pairs []pair) {
	const mostCells = 20
	seen := make(map[pair]bool)
	add := func(x, y *results.Cell) {
		if x.Fit != nil && y.Fit != nil && !seen[pair{x, y}] && !seen[pair{y, x}] {
			pairs, seen[pair{x, y}] = append(pairs, pair{x, y}), true
		}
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
				if i == 0 || len(cells) <= mostCells {
					for _, y := range cells[i+1:] {
						add(x, y)
					}
				}
			}
		}
	}
	return pairs
}

func (a *Analysis) compare(pairs []pair) {
	quantities := []experiments.Quantity{experiments.SharedAP}
	for _, m := range metrics.All() {
		quantities = append(quantities, experiments.Quantity(m.String()))
	}
	for _, q := range quantities {
		var family []*Difference
		for _, p := range pairs {
			if sample := a.sample(p[0], p[1], q).Minus(a.sample(p[1], p[0], q)); !math.IsNaN(sample.Value()) {
				d := &Difference{A: p[0], B: p[1], Quantity: q, Estimate: EstimateOf(sample), P: sample.P()}
				family, a.difference[comparison{p, q}] = append(family, d), d
			}
		}
		correct(family)
		a.Differences = append(a.Differences, family...)
	}
}

func correct(family []*Difference) {
	p := make([]float64, len(family))
	for i, d := range family {
		p[i] = d.P
	}
	for i, corrected := range metrics.Holm(p) {
		family[i].Holm = corrected
	}
}

func (a *Analysis) sample(c, against *results.Cell, q experiments.Quantity) metrics.Sample {
	r := a.resampled[c]
	if m, ok := q.Metric(); ok {
		return r.Of(m)
	}
	return r.UpTo[r.limit(a.resampled[against])]
}

// Metric returns a finished cell's metric, if it has that one.
func (a *Analysis) Metric(c *results.Cell, m metrics.Metric) (Estimate, bool) {
	e := EstimateOf(a.resampled[c].Of(m))
	value, ok := c.Fit.Metrics.Get(m)
	e.Value = value
	return e, ok
}

// Between returns x's value less y's, if both have one.
func (a *Analysis) Between(x, y *results.Cell, q experiments.Quantity) (Difference, bool) {
	if d := a.difference[comparison{pair{x, y}, q}]; d != nil {
		return *d, true
	}
	if d := a.difference[comparison{pair{y, x}, q}]; d != nil {
		return Difference{x, y, q, Estimate{-d.Value, -d.High, -d.Low}, d.P, d.Holm}, true
	}
	return Difference{}, false
}
