// Package runner turns a spec's cells into jobs, and has an executor run those that the
// cache lacks. Start with Run. Models lists the models that a spec can name.
package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/machine"
	"repro/internal/text/failure"
	"repro/results"
	"repro/runner/internal/executor"
	"repro/runner/internal/executor/cluster"
	"repro/runner/internal/executor/local"
)

// ErrJobFailed marks the error of a run in which a job failed.
var ErrJobFailed = errors.New("a job failed")

// ErrSkipped is what Progress hears of a fit that cannot start.
var ErrSkipped = errors.New("skipped, because a fold or a dev trial has failed")

// ErrDetached is the error of a run that has left its tasks to the cluster, as Options.Detach asks.
// A run whose context ends with this cause leaves them too, where any other end cancels them.
var ErrDetached = cluster.ErrDetached

// Detached is how Run gives ErrDetached. It says how much work Slurm has not taken yet.
type Detached = cluster.Detached

// Run computes what the store lacks, committing each result as it comes, and
// records the run. If only some jobs fail, it returns both the study and ErrJobFailed.
func Run(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*results.Study, error) {
	if err := opts.check(spec); err != nil {
		return nil, err
	}
	start := time.Now()
	var (
		used     []string
		parts    []*results.Study
		failures error
		detached *Detached
	)
	for _, part := range spec.Studies() {
		p, err := runPlan(ctx, part, store, opts.withDefaults())
		var left Detached
		switch {
		case errors.As(err, &left): // the other parts are submitted too
			detached = cmp.Or(detached, new(Detached))
			detached.Unsent += left.Unsent
		case err != nil:
			return nil, err
		default:
			parts = append(parts, p.study())
			used = append(used, p.ownFiles()...)
			failures = errors.Join(failures, p.failures())
		}
	}
	if detached != nil {
		return nil, *detached
	}
	for _, part := range spec.Studies() {
		if opts.Slurm {
			failures = errors.Join(failures, cluster.ForgetFailures(part.Name, part.Slurm))
		}
	}
	study := results.Join(spec, parts)
	if err := store.AddRun(study, start, machine.Commit(ctx, spec.Folder(), used)); err != nil {
		return nil, err
	}
	return study, failures
}

// runPlan computes what the store lacks of a spec without parts.
func runPlan(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) (*plan, error) {
	if err := store.CheckWritable(); err != nil {
		return nil, err
	}
	p, err := planFromFiles(ctx, spec, store, opts)
	if err != nil {
		return nil, err
	}
	for _, v := range p.variants {
		if !v.read.cached {
			if err := store.Put(v.read.entry); err != nil {
				return nil, err
			}
		}
	}
	if err := p.compute(ctx, p.batches(), opts); err != nil {
		return nil, err
	}
	if err := p.addTrials(); err != nil {
		return nil, err
	}
	var forThresholds []*batch
	for _, s := range p.jobs() {
		if s.open() && s.Kind.IsTrial() {
			forThresholds = append(forThresholds, alone(s))
		}
	}
	if forThresholds == nil {
		return p, nil
	}
	return p, p.compute(ctx, forThresholds, opts)
}

func (p *plan) compute(ctx context.Context, batches []*batch, opts Options) error {
	p.folders = p.newFolderKeeper(opts)
	defer p.folders.releaseAll()
	e, err := p.newExecutor(ctx, batches, opts)
	if err != nil {
		return err
	}
	return p.execute(ctx, batches, e, opts)
}

func (p *plan) newExecutor(ctx context.Context, batches []*batch, opts Options) (executor.Executor, error) {
	if opts.Slurm && len(batches) > 0 {
		p.warnOfDevices(opts.Progress)
		return cluster.New(cluster.Config{
			Name:        p.spec.Name,
			Settings:    p.spec.Slurm,
			Files:       p.files,
			Detach:      opts.Detach,
			KeepResults: p.store.IsTemporary(),
			Rerun:       opts.Rerun,
			Warn:        opts.Progress.Warn,
			Queue:       func(status cluster.Status) { opts.Progress.Queue(QueueStatus(status)) },
			Sent:        p.folders.sent,
		})
	}
	corpora := make(map[dataset.Negatives]*job.Corpus)
	for _, b := range batches {
		if err := p.load(ctx, b.data); err != nil {
			return nil, err
		}
		corpora[b.data.keep] = b.data.corpus
	}
	var known []*job.Result
	for _, s := range p.jobs() {
		if s.entry != nil {
			known = append(known, s.result())
		}
	}
	return local.New(local.Limits{Workers: opts.Jobs, Bytes: opts.Memory, Heap: opts.LimitHeap}, corpora, known), nil
}

// failures sums up the jobs that have failed. Progress has had each error in full, and the study has them too.
func (p *plan) failures() error {
	failed := slices.DeleteFunc(p.jobs(), func(s *slot) bool { return s.err == nil })
	if len(failed) == 0 {
		return nil
	}
	var skipped, lacking int
	for _, c := range p.cells {
		if c.fit == nil {
			skipped++
		}
		if c.fit.result() == nil {
			lacking++
		}
	}
	return fmt.Errorf("%w (%d failed, %d skipped; cells without a result: %d of %d); the first is %s: %w",
		ErrJobFailed, len(failed), skipped, lacking, len(p.cells), failed[0].name, firstLine{failed[0].err})
}

// firstLine is an error without the log or the stack that follows it.
type firstLine struct{ error }

func (e firstLine) Error() string { return failure.Reason(e.error.Error()) }

func (e firstLine) Unwrap() error { return e.error }

// WorkerCommand is the first argument with which a cluster starts a copy of this
// program. A program that sets Options.Slurm must answer it by calling Worker with the second.
const WorkerCommand = cluster.WorkerCommand

// Worker does one task of the array in a folder, and writes a file for each job. It never opens the cache.
func Worker(ctx context.Context, arrayDir string, number int, log io.Writer) error {
	return cluster.Work(ctx, arrayDir, number, log)
}
