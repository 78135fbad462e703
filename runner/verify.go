package runner

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"repro/experiments"
	"repro/internal/machine"
	"repro/metrics"
	"repro/results"
)

// Verified is a cached job that was computed again.
type Verified struct {
	Job string `json:"job"`
	// Exact says that the same kind of CPU made both results, so that no bit may differ.
	Exact       bool     `json:"exact"`
	Differences []string `json:"differences"`
}

// Verify computes a seeded sample of a spec's cached jobs again, all of them if
// sample is 0, and compares. It leaves the store as it is.
func Verify(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options, sample int) ([]Verified, error) {
	return concatParts(spec, func(part *experiments.Spec) ([]Verified, error) {
		return verify(ctx, part, store, opts.withDefaults(), sample)
	})
}

func verify(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options, sample int) ([]Verified, error) {
	p, err := planFromFiles(ctx, spec, store, opts)
	if err != nil {
		return nil, err
	}
	slots := slices.DeleteFunc(p.jobs(), func(s *slot) bool { return !s.cached })
	if len(slots) == 0 {
		return nil, fmt.Errorf("the cache %s has no result of %s to verify", store.Path(), spec.Name)
	}
	if sample > 0 {
		slots = spread(slots, sample, spec.Seed)
	}
	tolerances := make(map[string]metrics.Summary)
	for _, c := range p.cells {
		tolerances[c.Model.Name] = c.Tolerance
	}
	var work []Work
	for _, s := range slots {
		if err := p.load(ctx, s.data); err != nil {
			return nil, err
		}
		seconds, _ := s.estimate()
		work = append(work, Work{s.name, s.Model, seconds})
	}

	opts.Progress.Begin(work)
	defer opts.Progress.End()
	var (
		group    errgroup.Group
		progress sync.Mutex
		verified = make([]Verified, len(slots))
	)
	group.SetLimit(opts.Jobs)
	for i, s := range slots {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			out := compute(ctx, &batch{Work: work[i], data: s.data, slots: []*slot{s}})
			if ctx.Err() != nil {
				return ctx.Err()
			}
			progress.Lock()
			opts.Progress.Done(out.Work, out.elapsed, out.err)
			progress.Unlock()
			if out.err != nil {
				return fmt.Errorf("%w: %s: %w", ErrJobFailed, s.name, out.err)
			}
			exact := s.entry.Arithmetic == machine.Arithmetic()
			verified[i] = Verified{s.name, exact, results.Recomputed(s.entry.Result, out.results[0], exact, tolerances[s.Model])}
			return nil
		})
	}
	return verified, group.Wait()
}

// spread draws n slots at random, and takes every model once before any twice.
func spread(slots []*slot, n int, seed int64) []*slot {
	rand.New(rand.NewPCG(uint64(seed), 0)).Shuffle(len(slots), func(i, j int) { slots[i], slots[j] = slots[j], slots[i] })
	turn, taken := make(map[*slot]int), make(map[string]int)
	for _, s := range slots {
		turn[s] = taken[s.Model]
		taken[s.Model]++
	}
	slices.SortStableFunc(slots, func(a, b *slot) int { return turn[a] - turn[b] })
	return slots[:min(n, len(slots))]
}
