package runner

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"repro/experiments"
	"repro/internal/files/datafile"
	"repro/internal/machine"
	"repro/internal/text/suggest"
)

// Options say where a run finds its data, and how it uses the machine. None is part of a key.
type Options struct {
	// DataDir holds the data files that are not beside the spec, and takes downloads.
	DataDir string
	// Jobs is the number of jobs at once; 0 means one for each core.
	Jobs int
	// Memory is the bytes that jobs may take together; 0 means those of the machine or its cgroup.
	Memory int64
	// LimitHeap lets the run set the memory limit and the collector
	// of the whole process, to keep the heap near its estimate.
	LimitHeap bool
	// Slurm sends the jobs to a cluster, with the spec's settings. Detach then leaves once they are submitted.
	Slurm, Detach bool
	// Rerun names a model whose jobs are computed again even if they are cached. The new results replace the old.
	Rerun string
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
// If it also has the methods Logging(job, path string) or Scored(job string, ap float64, caveat string),
// it hears where each command's log is, or each fit's AP as soon as that is known.
type Progress interface {
	// Download may wrap the body of a download, whose size is −1 if unknown.
	Download(name string, size int64, body io.ReadCloser) io.ReadCloser
	Begin(work []Work)
	// Done has ErrSkipped for work that could not start.
	Done(work Work, elapsed time.Duration, err error)
	// Queue says how a cluster's tasks are, whether that has changed or not.
	Queue(status QueueStatus)
	Warn(message string)
	End()
}

// logFollower is a Progress that also hears where a command's log will be, as its job starts or is submitted.
type logFollower interface {
	Logging(job, path string)
}

// scoreFollower is a Progress that also hears the AP of each fit on the test set, as soon as that is computed.
type scoreFollower interface {
	// Scored has a caveat if the value may mislead.
	Scored(job string, ap float64, caveat string)
}

// QueueStatus counts a run's tasks on a cluster. Reason is why one of them is pending, if Slurm says.
type QueueStatus struct {
	Pending, Running int
	Reason           string
	// Unsent counts the work that Slurm has not taken yet, since its queue is full or its controller busy.
	Unsent int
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

// check refuses options that do not fit a spec.
func (o Options) check(spec *experiments.Spec) error {
	if o.Rerun == "" {
		return nil
	}
	if o.Detach {
		return errors.New("a model cannot be rerun with --detach, since each later call would start it anew")
	}
	var names []string
	for _, cell := range spec.Cells {
		names = appendNew(names, cell.Model.Name)
	}
	if !slices.Contains(names, o.Rerun) {
		return fmt.Errorf("--rerun: %w", suggest.Unknown("model", o.Rerun, names))
	}
	return nil
}

// finder looks for a spec's files. The options must have their defaults.
func (o Options) finder(spec *experiments.Spec) datafile.Finder {
	return datafile.Finder{
		SpecDir: filepath.Dir(spec.Path), DataDir: o.DataDir,
		Progress: o.Progress.Download, Warn: o.Progress.Warn, Pause: time.Second,
	}
}
