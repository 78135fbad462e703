package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/machine"
	"repro/results"
)

// WorkerCommand is the first argument with which a cluster starts a copy of this
// program. A program that sets Options.Slurm must answer it by calling Worker with the second.
const WorkerCommand = "worker"

// Worker does one task of the array in a folder, and writes a file for each job. It never opens the cache.
func Worker(ctx context.Context, arrayDir string, number int, log io.Writer) error {
	t, err := readSealed[task](taskFile, taskPath(arrayDir, number))
	if err != nil {
		return err
	}
	w := worker{task: t, corpora: make(map[dataset.Negatives]*job.Corpus)}
	dir := workDir(filepath.Dir(filepath.Dir(arrayDir)))
	for _, b := range t.Batches {
		if dir.readResults(b.Jobs) != nil { // an earlier try has done it
			continue
		}
		out := w.run(ctx, b)
		if out.err != nil { // Slurm signals a command's processes too, and may reach them first
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(time.Second):
			}
		}
		for i, j := range b.Jobs {
			r := workerResult{Key: results.KeyOf(j), Elapsed: out.elapsed, Arithmetic: machine.Arithmetic()}
			if out.err != nil {
				r.Error = out.err.Error()
			} else {
				r.Result = out.results[i]
			}
			if err := writeSealed(resultFile, dir.result(r.Key), r); err != nil {
				return err
			}
		}
		fmt.Fprintf(log, "%s ended after %.1fs\n", b.Jobs[0], out.elapsed.Seconds())
	}
	return nil
}

type worker struct {
	task
	all     *dataset.Corpus
	corpora map[dataset.Negatives]*job.Corpus
}

func (w *worker) run(ctx context.Context, b taskBatch) outcome {
	first := b.Jobs[0]
	code, err := codeOfModels()
	if err != nil {
		return outcome{err: err}
	}
	m, builtIn := modelNamed(first.Model)
	if !slices.Equal(first.Code, code[codeName(first.Model, first.External)]) || builtIn && m.entry != first.Entry {
		return outcome{err: errors.New("the worker refuses it: the job was made by other code than the worker's")}
	}
	corpus, err := w.corpus(b.Keep)
	if err != nil {
		return outcome{err: err}
	}
	if d := corpus.Data; d.Train.Digest != first.Train || first.Kind != job.Fold && d.Test.Digest != first.Test {
		return outcome{err: errors.New("the worker has read other bags than the job's; delete the folder inputs in slurm.work_dir, and run again")}
	}
	if b.Command != nil {
		m.run = b.Command.Run
	} else if b.Predictions != nil {
		b.Predictions.TestSet = corpus.Data.TestSet
		m.run = b.Predictions.Run
	}
	return runJobs(ctx, corpus, m.run, b.Jobs)
}

func (w *worker) corpus(keep dataset.Negatives) (_ *job.Corpus, err error) {
	if w.all == nil {
		if w.all, err = dataset.Load(w.Source); err != nil {
			return nil, err
		}
	}
	if w.corpora[keep] == nil {
		corpus, err := job.NewCorpus(w.all, keep)
		if err != nil {
			return nil, err
		}
		w.corpora[keep] = corpus
	}
	return w.corpora[keep], nil
}
