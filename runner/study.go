package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/files/datafile"
	"repro/internal/job"
	"repro/results"
)

// Collect returns a spec's results from the store alone. It computes nothing and
// needs no data files: for a missing one it takes the checksum that it last had.
func Collect(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*results.Study, error) {
	return joinParts(spec, func(part *experiments.Spec) (*results.Study, error) {
		return collect(ctx, part, store, opts.withDefaults())
	})
}

func collect(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*results.Study, error) {
	lacks := func(what string) error {
		return fmt.Errorf("the cache %s lacks %s of %s; `repro run` computes what is missing, "+
			"and `repro plan` says why it is%s", store.Path(), what, spec.Name, pastRunHint(store, spec.Name))
	}
	lastChecksum := func(file datafile.File) (string, error) {
		heads, err := store.Heads()
		for _, h := range heads {
			for _, f := range h.Files {
				if h.Spec == spec.Name && f.Path == file.Path {
					return f.SHA256, nil
				}
			}
		}
		return "", errors.Join(err, lacks("the data"))
	}
	p, err := newPlan(spec, store, opts, lastChecksum)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(p.variants, func(v *variant) bool { return v.read.open() }) {
		return nil, lacks("the results")
	}
	if err := p.expand(ctx); err != nil {
		return nil, err
	}
	if open := p.batches(); len(open) > 0 {
		return nil, lacks("some results, such as " + open[0].Name + ",")
	}
	return p.study(), nil
}

// pastRunHint points to the latest run of a spec, whose results an upgrade may have left under other keys.
func pastRunHint(store *results.Store, name string) string {
	runs, _ := store.Runs() // the error that this goes into matters more
	for _, h := range runs {
		if h.Spec == name {
			return fmt.Sprintf(". For the report of its last run, use `repro report --run %s`", h.Run.ID)
		}
	}
	return ""
}

// study returns the results that the plan has so far.
func (p *plan) study() *results.Study {
	study := &results.Study{Spec: p.spec, Files: p.files.List, Code: p.code()}
	for _, c := range p.cells {
		cell := &results.Cell{
			Cell:    c.Cell,
			Data:    c.data.described(),
			DataKey: c.data.read.key,
			Fit:     c.fit.result(),
			Path:    c.path.result(),
			CV:      c.decision.Estimate,
			Choice:  c.decision.Choice,
		}
		if c.fit != nil {
			cell.Key = c.fit.key
		}
		study.Cells = append(study.Cells, cell)
	}
	for _, s := range p.jobs() {
		study.Jobs = append(study.Jobs, s.record())
	}
	return study
}

func (s *slot) record() results.JobRecord {
	record := results.JobRecord{
		Kind: s.Kind, Model: s.Model, Theta: s.Theta, Rank: s.Rank, Fold: s.Fold, Key: s.key, Cached: s.cached,
	}
	if s.err != nil {
		record.Error = s.err.Error()
	} else if s.entry != nil {
		record.Seconds = s.entry.Seconds
		record.Arithmetic = s.entry.Arithmetic
	}
	return record
}

// code lists, by name, the packages of all the models and the files of their commands, each with its hash.
func (p *plan) code() (code []job.Setting) {
	listed := make(map[*model]bool)
	for _, c := range p.cells {
		if listed[c.model] {
			continue
		}
		listed[c.model] = true
		code = append(code, c.model.code...)
		if c.model.command != nil {
			code = append(code, c.model.covered.Files...)
		}
	}
	slices.SortFunc(code, func(a, b job.Setting) int { return cmp.Compare(a.Name, b.Name) })
	return slices.Compact(code)
}

// concatParts joins the lists of a spec's parts. Its result is not nil.
func concatParts[T any](spec *experiments.Spec, list func(*experiments.Spec) ([]T, error)) ([]T, error) {
	all := []T{}
	for _, part := range spec.Studies() {
		items, err := list(part)
		if err != nil {
			return nil, err
		}
		all = append(all, items...)
	}
	return all, nil
}

// joinParts joins the studies of a spec's parts.
func joinParts(spec *experiments.Spec, study func(*experiments.Spec) (*results.Study, error)) (*results.Study, error) {
	var parts []*results.Study
	for _, part := range spec.Studies() {
		s, err := study(part)
		if err != nil {
			return nil, err
		}
		parts = append(parts, s)
	}
	return results.Join(spec, parts), nil
}
