package runner

import (
	"errors"
	"testing"

	"repro/experiments"
	"repro/internal/realdata"
	"repro/runner/internal/executor"
)

// BenchmarkJobs computes each model's first batch of NYT'10. It is for profiles; `go run ./bench` compares with other programs.
func BenchmarkJobs(b *testing.B) {
	for _, theta := range []string{"5", "2"} {
		spec, err := experiments.Load("nyt10", Models(), "grid.theta="+theta)
		if err != nil {
			b.Fatal(err)
		}
		for _, inputs := range [][]experiments.Input{spec.Dataset.Train, spec.Dataset.Test} {
			for i := range inputs {
				inputs[i].URL = ""
			}
		}
		p, err := planFromFiles(b.Context(), spec, nil, Options{DataDir: realdata.Path(b, ".")}.withDefaults())
		if err != nil {
			b.Fatal(err)
		}
		seen := make(map[string]bool)
		for _, batch := range p.batches() {
			if !batch.ready() {
				continue
			}
			if err := errors.Join(p.prepare(batch), p.fill(b.Context(), batch)); err != nil {
				b.Fatal(err)
			}
			if name := "theta" + theta + "/" + batch.model.Name + "/" + string(batch.Jobs[0].Kind); !seen[name] {
				seen[name] = true
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						if out := executor.Compute(b.Context(), batch.data.corpus, &batch.Batch); out.Err != nil {
							b.Fatal(out.Err)
						}
					}
				})
			}
		}
	}
}
