// Package runner turns a spec's cells into jobs, estimates ranks, and runs the
// jobs that the cache lacks. It is the one place that lists the models.
package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"time"

	"repro/experiments"
	"repro/internal/files/datafile"
	"repro/internal/machine"
	"repro/results"
)

// Options say where a run finds its data, and how it uses the machine. None changes a result.
type Options struct {
	// DataDir holds the data files that are not beside the spec, and takes downloads.
	DataDir string
	// Jobs is the number of jobs at once; 0 means one for each core.
	Jobs int
	// Memory is the bytes that jobs may take together; 0 means those of the machine or its cgroup.
	Memory int64
	// LimitHeap lets the run set the memory limit of the whole process, to keep the heap near its estimate.
	LimitHeap bool
	// Slurm sends the jobs to a cluster, with the spec's settings. Detach then leaves once they are submitted.
	Slurm, Detach bool
	// Progress may be nil.
	Progress Progress
}

// Work is a unit of progress: a job, or several that share a path.
type Work struct {
	Name, Model string
	// Cost guesses its seconds.
	Cost float64
}

// Progress hears how a run goes. Its methods are called one at a time.
type Progress interface {
	// Download may wrap the body of a download, whose size is −1 if unknown.
	Download(name string, size int64, body io.ReadCloser) io.ReadCloser
	Begin(work []Work)
	Done(work Work, elapsed time.Duration, err error)
	// Queue says how a cluster's tasks are, whether that has changed or not.
	Queue(status QueueStatus)
	Warn(message string)
	End()
}

// QueueStatus counts a run's tasks on a cluster. Reason is why one of them is pending, if Slurm says.
type QueueStatus struct {
	Pending, Running int
	Reason           string
}

type silent struct{}

func (silent) Download(_ string, _ int64, body io.ReadCloser) io.ReadCloser { return body }
func (silent) Begin([]Work)                                                 {}
func (silent) Done(Work, time.Duration, error)                              {}
func (silent) Queue(QueueStatus)                                            {}
func (silent) Warn(string)                                                  {}
func (silent) End()                                                         {}

func (o Options) withDefaults() Options {
	if o.Jobs <= 0 {
		o.Jobs = runtime.GOMAXPROCS(0)
	}
	if o.Memory <= 0 {
		o.Memory = machine.Memory()
	}
	if o.Progress == nil {
		o.Progress = silent{}
	}
	return o
}

// ErrJobFailed marks the error of a run in which a job failed.
var ErrJobFailed = errors.New("a job failed")

// Run computes what the store lacks, committing each result as it comes, and
// records the run. If only some jobs fail, it returns both the study and ErrJobFailed.
func Run(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*results.Study, error) {
	start := time.Now()
	var failures, detached error
	study, err := joinParts(spec, func(part *experiments.Spec) (*results.Study, error) {
		p, err := runPlan(ctx, part, store, opts.withDefaults())
		if errors.Is(err, ErrDetached) { // the other parts are submitted too
			detached = err
			return new(results.Study), nil
		} else if err != nil {
			return nil, err
		}
		failures = errors.Join(failures, p.failures())
		return p.study(), nil
	})
	if err := cmp.Or(err, detached); err != nil {
		return nil, err
	}
	if err := store.AddRun(study, start, machine.Commit(ctx, filepath.Dir(spec.Path))); err != nil {
		return nil, err
	}
	return study, failures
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

func joinParts(spec *experiments.Spec, study func(*experiments.Spec) (*results.Study, error)) (*results.Study, error) {
	parts, err := concatParts(spec, func(part *experiments.Spec) ([]*results.Study, error) {
		s, err := study(part)
		return []*results.Study{s}, err
	})
	if err != nil {
		return nil, err
	}
	return results.Join(spec, parts), nil
}

// runPlan computes what the store lacks of a spec without parts.
func runPlan(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*plan, error) {
	if err := store.Put(); err != nil {
		return nil, err
	}
	p, err := planFromFiles(ctx, spec, store, opts)
	if err != nil {
		return nil, err
	}
	batches := p.batches()
	for _, v := range p.variants {
		if !v.read.cached {
			if err := store.Put(v.read.entry); err != nil {
				return nil, err
			}
		}
	}
	e, err := p.executor(ctx, batches, opts)
	if err != nil {
		return nil, err
	}
	return p, p.execute(ctx, batches, e, opts.Progress)
}

func (p *plan) executor(ctx context.Context, batches []*batch, opts Options) (executor, error) {
	if opts.Slurm && len(batches) > 0 {
		return newCluster(p, opts)
	}
	for _, b := range batches {
		if err := p.load(ctx, b.data); err != nil {
			return nil, err
		}
	}
	return newLocal(p, opts), nil
}

func (p *plan) failures() error {
	var failed []*slot
	for _, s := range p.jobs() {
		if s.err != nil {
			failed = append(failed, s)
		}
	}
	if len(failed) == 0 {
		return nil
	}
	return fmt.Errorf("%w (%d of %d); the first is %s: %w", ErrJobFailed, len(failed), len(p.jobs()), failed[0].name, failed[0].err)
}

func planFromFiles(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*plan, error) {
	src, err := fetchingSource(ctx, spec, opts)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(spec, store, src)
	if err != nil {
		return nil, err
	}
	return p, p.expand(ctx)
}

// Collect returns a spec's results from the store alone. It computes nothing and
// needs no data files: for a missing one it takes the checksum that it last had.
func Collect(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*results.Study, error) {
	return joinParts(spec, func(part *experiments.Spec) (*results.Study, error) { return collect(ctx, part, store, opts) })
}

func collect(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*results.Study, error) {
	lacks := func(what string) error {
		return fmt.Errorf("the cache %s lacks %s of %s; `repro run` computes what is missing, and `repro plan` says why it is", store.Path(), what, spec.Name)
	}
	src, err := newSource(spec, opts, func(_ *source, file datafile.File) (string, error) {
		heads, err := store.Heads()
		for _, h := range heads {
			for _, f := range h.Files {
				if h.Spec == spec.Name && f.Path == file.Path {
					return f.SHA256, nil
				}
			}
		}
		return "", errors.Join(err, lacks("the data"))
	})
	if err != nil {
		return nil, err
	}
	p, err := newPlan(spec, store, src)
	if err != nil {
		return nil, err
	}
	for _, v := range p.variants {
		if v.read.open() {
			return nil, lacks("the results")
		}
	}
	if err := p.expand(ctx); err != nil {
		return nil, err
	}
	if open := p.batches(); len(open) > 0 {
		return nil, lacks("some results, such as " + open[0].Name + ",")
	}
	return p.study(), nil
}
