//go:build unix

package main

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"repro/internal/job"
	"repro/results"
)

// timeCache compares a cache that has only the demo with one that has many other entries too.
func timeCache(ctx context.Context, dir string) error {
	const others, outputsOfAResult = 100_000, 10_000
	b, err := buildBinary(ctx, dir)
	if err != nil {
		return err
	}
	caches := []string{"small", "large"}
	storeOf := func(cache string) *results.Store { return results.Open(filepath.Join(dir, cache+".db"), nil) }
	if err := fill(storeOf("large"), others); err != nil {
		return err
	}
	for _, cache := range caches {
		if _, err := b.run(ctx, cache, "run demo --out "+cache); err != nil {
			return err
		}
	}

	var warmRatios, storeRatios []float64
	for round := range 5 * *rounds {
		var warm, stored [2]float64
		for i, cache := range caches {
			u, err := b.run(ctx, cache, "run demo --out "+cache)
			if err != nil {
				return err
			}
			warm[i] = u.seconds
			entry, start := entryOf(others+round, outputsOfAResult), time.Now()
			if err := storeOf(cache).Put(entry); err != nil {
				return err
			}
			stored[i] = time.Since(start).Seconds()
		}
		warmRatios = append(warmRatios, warm[1]/warm[0])
		storeRatios = append(storeRatios, stored[1]/stored[0])
	}
	fmt.Printf("With %d other entries, a warm run of demo takes %s times as long, and storing a result %s.\n",
		others, spread(warmRatios), spread(storeRatios))
	return nil
}

// fill stores small entries, a hundred at a time.
func fill(store *results.Store, count int) error {
	const atOnce, outputs = 100, 50
	for first := 0; first < count; first += atOnce {
		var entries []*results.Entry
		for number := range atOnce {
			entries = append(entries, entryOf(first+number, outputs))
		}
		if err := store.Put(entries...); err != nil {
			return err
		}
	}
	return nil
}

func entryOf(number, outputs int) *results.Entry {
	return &results.Entry{
		Head:   results.Head{Job: &job.Job{Kind: job.Fit, Seed: int64(number)}},
		Result: job.Result{Outputs: make(job.Outputs, outputs)},
	}
}
