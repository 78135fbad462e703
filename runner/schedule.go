package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"repro/internal/job"
	"repro/results"
)

// executor runs batches, here or on a cluster. One goroutine calls all its methods.
type executor interface {
	// admits reports whether a batch can start now, or else why it never can.
	admits(b *batch) (bool, error)
	start(ctx context.Context, b *batch)
	// wait returns once some of the started batches have ended.
	wait(ctx context.Context) ([]outcome, error)
	// stored says that an outcome is safe in the cache.
	stored(out outcome)
	// close ends what still runs, if ctx is done, and leaves no goroutine behind.
	close(ctx context.Context) error
}

// batch is jobs that run together: a fold, a plain fit, or a test path with the fits on it.
type batch struct {
	Work
	data *variant
	// slots are known from the start, but for those that the cells add once their folds are in.
	slots []*slot
	cells []*cellPlan
	// bytes estimates its memory.
	bytes    int64
	prepared bool
}

// outcome is what an executor makes of a batch.
type outcome struct {
	*batch
	results    []job.Result
	elapsed    time.Duration
	arithmetic string
	err        error
}

func (b *batch) jobs() []job.Job {
	jobs := make([]job.Job, len(b.slots))
	for i, s := range b.slots {
		jobs[i] = s.Job
	}
	return jobs
}

func (b *batch) ready() bool {
	return !slices.ContainsFunc(b.cells, func(c *cellPlan) bool { return slices.ContainsFunc(c.folds, (*slot).open) })
}

// batches groups the open jobs, the longest first.
func (p *plan) batches() (batches []*batch) {
	newBatch := func(like *slot) *batch {
		seconds, bytes := like.estimate()
		batches = append(batches, &batch{Work: Work{Name: like.name, Model: like.Model, Cost: seconds}, data: like.data, bytes: bytes})
		return batches[len(batches)-1]
	}
	paths := make(map[*slot]*batch)
	for _, c := range p.cells {
		if c.path != nil && (c.path.open() || c.fit == nil || c.fit.open()) {
			if paths[c.path] == nil {
				paths[c.path] = newBatch(c.path)
			}
			paths[c.path].cells = append(paths[c.path].cells, c)
		} else if c.fit == nil {
			newBatch(p.standIn(c)).cells = []*cellPlan{c}
		}
	}
	for _, s := range p.jobs() {
		if s.open() && (s.Kind == job.Fold || !s.model.Ranked) {
			s.owner = newBatch(s)
			s.owner.slots = []*slot{s}
		}
	}
	slices.SortStableFunc(batches, func(a, b *batch) int { return cmp.Compare(b.Cost, a.Cost) })
	return batches
}

// prepare settles which jobs a ready batch has.
func (p *plan) prepare(b *batch) error {
	if b.prepared {
		return nil
	}
	err := p.settle(b.cells)
	// The folds may have chosen what another cell has too.
	for _, s := range slotsOf(b.cells, func(c *cellPlan) []*slot { return []*slot{c.path, c.fit} }) {
		if s.open() && s.owner == nil {
			_, bytes := s.estimate()
			s.owner, b.slots, b.bytes = b, append(b.slots, s), max(b.bytes, bytes)
		}
	}
	b.prepared = true
	return err
}

// schedule hands batches to an executor. Only its own goroutine touches the plan and the store.
type schedule struct {
	*plan
	executor
	progress Progress
	waiting  []*batch
	running  int
}

func (p *plan) execute(ctx context.Context, batches []*batch, e executor, progress Progress) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer func() {
		if err != nil && !errors.Is(err, ErrDetached) {
			cancel()
		}
		err = errors.Join(err, e.close(ctx))
		cancel()
	}()
	var work []Work
	for _, b := range batches {
		work = append(work, b.Work)
	}
	progress.Begin(work)
	defer progress.End()

	s := schedule{plan: p, executor: e, progress: progress, waiting: batches}
	for len(s.waiting) > 0 || s.running > 0 {
		if err := s.startAll(ctx); err != nil {
			return err
		}
		if s.running == 0 { // what was refused or found may have made more batches ready
			continue
		}
		outcomes, errWait := e.wait(ctx)
		for _, out := range outcomes {
			if s.running--; out.err == nil || ctx.Err() == nil {
				if err := s.finish(out); err != nil {
					return err
				}
			}
		}
		if err := cmp.Or(ctx.Err(), errWait); err != nil {
			return err
		}
	}
	return nil
}

// startAll starts the ready batches that the executor has room for.
func (s *schedule) startAll(ctx context.Context) (err error) {
	s.waiting = slices.DeleteFunc(s.waiting, func(b *batch) (taken bool) {
		if err == nil && b.ready() {
			taken, err = s.offer(ctx, b)
		}
		return taken
	})
	return cmp.Or(ctx.Err(), err)
}

func (s *schedule) offer(ctx context.Context, b *batch) (taken bool, err error) {
	if err := s.prepare(b); err != nil {
		return false, err
	}
	if room, refusal := s.admits(b); refusal != nil && len(b.slots) > 0 {
		return true, s.finish(outcome{batch: b, err: refusal})
	} else if !room && len(b.slots) > 0 {
		return false, nil
	}
	// Another process may have done some of its jobs by now.
	if err := s.lookUp(b.slots); err != nil {
		return false, err
	}
	if b.slots = slices.DeleteFunc(b.slots, func(s *slot) bool { return !s.open() }); len(b.slots) == 0 {
		return true, s.finish(outcome{batch: b})
	}
	s.running++
	s.start(ctx, b)
	return true, nil
}

func (s *schedule) finish(out outcome) error {
	var entries []*results.Entry
	for i, slot := range out.slots {
		if slot.err = out.err; slot.err == nil {
			slot.entry = &results.Entry{Head: s.head(slot, out.elapsed.Seconds()/float64(len(out.slots))), Result: out.results[i]}
			slot.entry.Arithmetic, entries = out.arithmetic, append(entries, slot.entry)
		}
	}
	if len(entries) > 0 {
		if err := s.store.Put(entries...); err != nil {
			return errors.Join(fmt.Errorf("%w: the result of %s could not be stored; those stored before are safe", ErrJobFailed, out.Name), err)
		}
	}
	s.stored(out)
	s.progress.Done(out.Work, out.elapsed, out.err)
	return nil
}
