package runner

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"repro/internal/job"
	"repro/internal/machine"
	"repro/internal/numeric/parallel"
)

// local runs batches in this process, as many at once as there are workers and memory for.
type local struct {
	opts Options
	// base is the memory of the program, the data and the results, and workers and bytes are what running batches take.
	base, bytes int64
	workers     int
	outcomes    chan outcome
}

// programMemory is what the program takes before it has any data.
const programMemory = 100e6

func newLocal(p *plan, opts Options) *local {
	l := &local{opts: opts, base: programMemory, outcomes: make(chan outcome)}
	for _, v := range p.variants {
		l.base += dataMemory(v.read.result().Data)
	}
	for _, s := range p.jobs() {
		l.hold(s.result())
	}
	return l
}

// hold counts a result, which stays in memory for the report.
func (l *local) hold(r *job.Result) {
	const prediction, step = 16, 2000
	if r != nil {
		l.base += int64(prediction*(len(r.Outputs)+len(r.FirstOutputs)) + step*len(r.Steps))
	}
}

// weight is the number of workers that a batch stands for. A large one keeps several cores busy by itself.
func (l *local) weight(b *batch) int {
	const bytesOfACore = 1e9
	return min(l.opts.Jobs, 1+int(b.bytes/bytesOfACore))
}

func (l *local) admits(b *batch) (bool, error) {
	if l.base+b.bytes > l.opts.Memory {
		return false, fmt.Errorf("it needs an estimated %s of memory, its data included, and there is %s; raise --memory or θ, or lower the rank",
			humanize.Bytes(uint64(l.base+b.bytes)), humanize.Bytes(uint64(l.opts.Memory)))
	}
	return l.workers+l.weight(b) <= l.opts.Jobs && l.base+l.bytes+b.bytes <= l.opts.Memory, nil
}

func (l *local) start(ctx context.Context, b *batch) {
	l.account(b, 1)
	go func() { l.outcomes <- compute(ctx, b) }()
}

func (l *local) wait(context.Context) ([]outcome, error) {
	out := <-l.outcomes
	l.account(out.batch, -1)
	return []outcome{out}, nil
}

func (l *local) account(b *batch, sign int) {
	l.workers, l.bytes = l.workers+sign*l.weight(b), l.bytes+int64(sign)*b.bytes
	if l.opts.LimitHeap {
		// Without a limit the heap grows to twice what is in use. With one too near that, collecting never ends.
		const least, slack = 1.2e9, 300e6
		debug.SetMemoryLimit(min(l.opts.Memory*19/20, max(least, l.base+l.bytes+slack)))
	}
}

func (l *local) stored(out outcome) {
	for i := range out.results {
		l.hold(&out.results[i])
	}
}

func (l *local) close(context.Context) error {
	for l.workers > 0 {
		l.account((<-l.outcomes).batch, -1)
	}
	if l.opts.LimitHeap {
		debug.SetMemoryLimit(l.opts.Memory * 19 / 20)
	}
	return nil
}

func compute(ctx context.Context, b *batch) outcome {
	out := runJobs(ctx, b.data.corpus, b.slots[0].model.run, b.jobs())
	out.batch = b
	return out
}

func runJobs(ctx context.Context, corpus *job.Corpus, run job.Model, jobs []job.Job) (out outcome) {
	start := time.Now()
	defer parallel.Occupy()()
	defer func() {
		if fault := recover(); fault != nil {
			out.err = fmt.Errorf("a fault in repro: %v\n%s", fault, strings.TrimSpace(string(debug.Stack())))
		}
		out.elapsed, out.arithmetic = time.Since(start), machine.Arithmetic()
	}()
	out.results, out.err = corpus.Run(ctx, run, jobs)
	return out
}
