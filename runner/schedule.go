package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"repro/internal/job"
	"repro/internal/parallel"
	"repro/results"
)

// batch is jobs that run together: a fold, a plain fit, or a test path with all the fits on it.
type batch struct {
	Work
	// slots are known from the start, but for a path, whose cells add theirs once their folds are in.
	slots []*slot
	cells []*cellPlan
}

func (b *batch) ready() bool {
	return !slices.ContainsFunc(b.cells, func(c *cellPlan) bool { return slices.ContainsFunc(c.folds, (*slot).open) })
}

// batches groups the open jobs, the longest first.
func (p *plan) batches() (batches []*batch) {
	newBatch := func(s *slot) *batch {
		batches = append(batches, &batch{Work: Work{Name: s.name, Model: s.Model, Cost: s.model.cost}, slots: []*slot{s}})
		return batches[len(batches)-1]
	}
	paths := make(map[*slot]*batch)
	for _, c := range p.cells {
		if c.path != nil && (c.path.open() || c.fit == nil || c.fit.open()) {
			if paths[c.path] == nil {
				paths[c.path] = newBatch(c.path)
			}
			paths[c.path].cells = append(paths[c.path].cells, c)
		}
	}
	for _, s := range p.jobs() {
		if s.open() && (s.Kind == job.Fold || !s.model.Ranked) {
			newBatch(s)
		}
	}
	slices.SortStableFunc(batches, func(a, b *batch) int { return cmp.Compare(b.Cost, a.Cost) })
	return batches
}

// prepare settles which jobs of a ready batch are still to do. Another process may have done some by now.
func (p *plan) prepare(b *batch) error {
	if err := p.estimateRanks(b.cells); err != nil {
		return err
	}
	b.slots = append(b.slots, slotsOf(b.cells, func(c *cellPlan) []*slot { return []*slot{c.fit} })...)
	err := p.lookUp(b.slots)
	b.slots = slices.DeleteFunc(b.slots, func(s *slot) bool { return !s.open() })
	return err
}

// outcome is what a worker makes of a batch.
type outcome struct {
	*batch
	results []job.Result
	elapsed time.Duration
	err     error
}

// execute runs the batches on some workers. Only the calling goroutine touches
// the plan and the store. It returns once no worker is left.
func (p *plan) execute(ctx context.Context, batches []*batch, workers int, progress Progress) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var work []Work
	for _, b := range batches {
		work = append(work, b.Work)
	}
	progress.Begin(work)
	defer progress.End()

	outcomes, running := make(chan outcome), 0
	for {
		if next := slices.IndexFunc(batches, (*batch).ready); next >= 0 && running < workers && ctx.Err() == nil {
			b := batches[next]
			batches = slices.Delete(batches, next, next+1)
			if err := p.prepare(b); err != nil {
				cancel(err)
				continue
			}
			running++
			go func() { outcomes <- compute(ctx, b) }()
			continue
		}
		if running == 0 {
			return context.Cause(ctx)
		}
		out := <-outcomes
		if running--; out.err != nil && ctx.Err() != nil {
			continue
		}
		if err := p.commit(out); err != nil {
			cancel(err)
			continue
		}
		progress.Done(out.Work, out.elapsed, out.err)
	}
}

func compute(ctx context.Context, b *batch) (out outcome) {
	start := time.Now()
	out.batch = b
	defer parallel.Occupy()()
	defer func() {
		if fault := recover(); fault != nil {
			out.err = fmt.Errorf("a fault in repro: %v\n%s", fault, strings.TrimSpace(string(debug.Stack())))
		}
		out.elapsed = time.Since(start)
	}()
	if len(b.slots) == 0 {
		return out
	}
	jobs := make([]job.Job, len(b.slots))
	for i, s := range b.slots {
		jobs[i] = s.Job
	}
	out.results, out.err = b.slots[0].data.corpus.Run(ctx, b.slots[0].model.run, jobs)
	return out
}

func (p *plan) commit(out outcome) error {
	var entries []*results.Entry
	for i, s := range out.slots {
		if s.err = out.err; s.err == nil {
			s.entry = &results.Entry{Head: p.head(s, out.elapsed.Seconds()/float64(len(out.slots))), Result: out.results[i]}
			entries = append(entries, s.entry)
		}
	}
	if len(entries) == 0 {
		return nil
	}
	if err := p.store.Put(entries...); err != nil {
		return errors.Join(fmt.Errorf("%w: the result of %s could not be stored; those stored before are safe", ErrJobFailed, out.Name), err)
	}
	return nil
}
