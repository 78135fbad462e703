package executor

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"repro/internal/job"
	"repro/internal/machine"
	"repro/internal/numeric/parallel"
	"repro/runner/internal/codehash"
	"repro/runner/internal/models"
)

// Compute runs a batch in this process, on the corpus that its Keep selects.
// Every executor ends here, so a result does not depend on where it was computed.
func Compute(ctx context.Context, corpus *job.Corpus, b *Batch) (out Outcome) {
	out = Outcome{Batch: b, Maker: machine.This(), Folder: b.Folder}
	start := time.Now()
	release := parallel.Occupy()
	defer func() {
		// A fault in one model must not lose the results of the others.
		if fault := recover(); fault != nil {
			out.Err = fmt.Errorf("a fault in repro: %v\n%s", fault, strings.TrimSpace(string(debug.Stack())))
		}
		release()
		out.Elapsed = time.Since(start)
	}()
	if b.Cover == nil {
		out.Results, out.Err = b.run(ctx, corpus)
		return out
	}
	watch := b.Cover.Watch(b.Jobs[0].External.Files)
	out.Results, out.Err = b.run(ctx, corpus)
	seen, err := watch.End()
	out.Changed = seen.Changed
	out.Warning = seen.Notice(b.Jobs[0].Model)
	if err != nil {
		out.Warning = fmt.Sprintf("the files that %s wrote could not be noted, so its next run will not be cached: %v",
			b.Jobs[0].Model, err)
	}
	return out
}

func (b *Batch) run(ctx context.Context, corpus *job.Corpus) ([]job.Done, error) {
	first := b.Jobs[0]
	if !Current(first) {
		return nil, job.ErrOtherCode
	}
	if b.External != nil {
		return corpus.Run(ctx, b.External.Placed(b.Folder, b.Env).Method(corpus.Data.TestSet), b.Jobs)
	}
	m, _ := models.Named(first.Model) // Current has found it
	return corpus.Run(ctx, m.Method, b.Jobs)
}

// Current reports whether a job names the code of this binary.
func Current(j job.Job) bool {
	if j.Kind != job.Read && j.External == nil {
		if m, ok := models.Named(j.Model); !ok || m.Method.Entry() != j.Entry {
			return false
		}
	}
	code, err := codehash.Of(j.Entry) // it fails for a package that this binary does not have
	return err == nil && slices.Equal(j.Code, code)
}
