package runner

import (
	"context"
	"errors"
	"os"

	"repro/experiments"
	"repro/internal/job"
	"repro/internal/protocol"
	"repro/results"
	"repro/runner/internal/inputs"
	"repro/runner/internal/models/external"
)

// Describe reads a spec's data, and returns a study that has its descriptions but no results.
// If dir is not empty, it writes there the files that a command model would get at the report's θ.
func Describe(ctx context.Context, spec *experiments.Spec, opts Options, dir string) (*results.Study, error) {
	if dir != "" && len(spec.Parts) > 0 {
		return nil, errors.New("the bags of a spec with parts cannot go into one folder")
	}
	return joinParts(spec, func(part *experiments.Spec) (*results.Study, error) {
		return describe(ctx, part, opts.withDefaults(), dir)
	})
}

func describe(ctx context.Context, spec *experiments.Spec, opts Options, dir string) (*results.Study, error) {
	p, err := newPlan(spec, nil, opts, inputs.Downloading(ctx, opts.finder(spec)))
	if err != nil {
		return nil, err
	}
	for _, v := range p.variants {
		if err := p.load(ctx, v); err != nil {
			return nil, err
		}
	}
	if dir == "" {
		return p.study(), nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	return p.study(), external.WriteInputs(dir, sampleJob(spec), p.variants[0].corpus)
}

// sampleJob has the report's θ, and the parameters and the seed of the first cell that runs a command, if any does.
// Of a parameter that is still to be chosen, it takes the first value.
func sampleJob(spec *experiments.Spec) job.Job {
	j := job.Job{Seed: spec.Seed, Theta: spec.Report.Theta}
	for _, c := range spec.Cells {
		if e := c.Model.External; e != nil && len(e.Command) > 0 {
			j.Params = c.Candidates()[0]
			return protocol.Seeded(j, c)
		}
	}
	return j
}
