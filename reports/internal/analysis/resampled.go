package analysis

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"repro/metrics"
	"repro/results"
)

// resampled is the metrics of a cell, or their means over a row's runs, on every draw of the bootstrap.
type resampled struct {
	*metrics.Resampled
	runs []*metrics.Resampled
	// facts counts those of the test set.
	facts int
	// recall is what all the outputs reach together, in the run where that is lowest.
	recall metrics.Sample
	// limits has the distinct recalls that it shares with the rows that it is compared with.
	// UpTo[i] is its AP up to limits[i]. All the cells and rows of one group of seeds have the same list.
	limits *[]metrics.Sample
}

// lowest returns the lower value of each draw.
func lowest(x, y metrics.Sample) metrics.Sample {
	low := make(metrics.Sample, len(x))
	for d := range low {
		low[d] = min(x[d], y[d])
	}
	return low
}

// limit returns the position in limits of the recall that both reach, or -1.
func (r *resampled) limit(other *resampled) int {
	shared := lowest(r.recall, other.recall)
	return slices.IndexFunc(*r.limits, func(s metrics.Sample) bool { return slices.Equal(s, shared) })
}

func (r *resampled) addLimit(other *resampled) {
	if r.limit(other) < 0 {
		*r.limits = append(*r.limits, lowest(r.recall, other.recall))
	}
}

// statistic picks one of a method's samples.
type statistic func(*metrics.Resampled) metrics.Sample

func ofMetric(m metrics.Metric) statistic {
	return func(r *metrics.Resampled) metrics.Sample { return r.Of(m) }
}

func ofLimit(i int) statistic {
	return func(r *metrics.Resampled) metrics.Sample { return r.UpTo[i] }
}

// values returns what each run reaches on the test set itself.
func (r *resampled) values(of statistic) (values []float64) {
	for _, run := range r.runs {
		values = append(values, of(run).Value())
	}
	return values
}

// resample computes the metrics of every finished cell and row on the bootstrap's draws. The
// recalls come first, because AP over shared recall needs those of both sides of a pair.
func (a *Analysis) resample(ctx context.Context, pairs []pair, workers int) error {
	var runs []*results.Cell
	for _, row := range a.Rows {
		runs = append(runs, a.findRecalls(row)...)
	}
	var pooled []*results.Cell
	for row := range a.members { // their order has no bearing on any result
		if row.Fit != nil {
			pooled = append(pooled, row)
			a.resampled[row] = a.withLowestRecall(a.Runs(row))
		}
	}
	for _, p := range pairs {
		x, y := a.resampled[p[0]], a.resampled[p[1]]
		x.addLimit(y)
		y.addLimit(x)
	}

	var group errgroup.Group
	group.SetLimit(workers)
	for _, c := range runs {
		group.Go(func() error {
			if r := a.resampled[c]; ctx.Err() == nil {
				r.Resampled = a.bootstraps[c.Fit.TestSet].ResampleWith(c.Scoring(), c.Fit.Outputs, *r.limits...)
				r.runs = []*metrics.Resampled{r.Resampled}
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for _, row := range pooled {
		r := a.resampled[row]
		for _, c := range a.Runs(row) {
			r.runs = append(r.runs, a.resampled[c].Resampled)
		}
		r.Resampled = metrics.MeanOverSeeds(r.runs)
	}
	return nil
}

// findRecalls begins the samples of a row's finished cells, and returns the cells that must be
// resampled. The seeds of a model that does nothing at random share the samples of the first.
func (a *Analysis) findRecalls(row *results.Cell) (runs []*results.Cell) {
	limits := new([]metrics.Sample)
	for _, c := range Finished(a.Members(row)) {
		if len(runs) > 0 && !c.Model.Random {
			a.resampled[c] = a.resampled[runs[0]]
			continue
		}
		recall := a.bootstrapOf(c.Data.TestSet).Recall(c.Fit.Outputs)
		a.resampled[c] = &resampled{facts: c.Data.TestSet.Gold.Facts(), recall: recall, limits: limits}
		runs = append(runs, c)
	}
	return runs
}

// withLowestRecall begins the samples of a row from those of its runs.
func (a *Analysis) withLowestRecall(runs []*results.Cell) *resampled {
	first := a.resampled[runs[0]]
	r := &resampled{facts: first.facts, recall: first.recall, limits: first.limits}
	for _, c := range runs[1:] {
		r.recall = lowest(r.recall, a.resampled[c].recall)
	}
	return r
}

func (a *Analysis) bootstrapOf(testSet results.TestSet) *metrics.Bootstrap {
	if a.bootstraps[testSet.Fingerprint] == nil {
		a.bootstraps[testSet.Fingerprint] = metrics.NewBootstrap(testSet.Gold, a.Spec.Report.Resamples, a.Spec.Seed)
	}
	return a.bootstraps[testSet.Fingerprint]
}
