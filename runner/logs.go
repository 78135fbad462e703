package runner

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"time"

	"repro/experiments"
	"repro/results"
	"repro/runner/internal/jobfolder"
	"repro/runner/internal/models/external"
)

// JobState says what has become of one start of a command's job.
type JobState string

// The states of a job's folder.
const (
	// JobRunning also stands for a job on a cluster that is pending, or has yet to be collected.
	JobRunning JobState = "running"
	// JobDone is the start that gave the result which the spec has now.
	JobDone   JobState = "done"
	JobFailed JobState = "failed"
	// JobStopped is a start that was interrupted or lost.
	JobStopped JobState = "stopped"
	// JobOutdated is a start that ended well, but whose result is not the one that the spec has now.
	JobOutdated JobState = "outdated"
)

// JobFolder is where a command ran for a job. It has the log, and what the command saved.
type JobFolder struct {
	Cell string `json:"cell"`
	Job  string `json:"job"`
	// Kind is "fold", "dev" or "final", as in job.json.
	Kind    string    `json:"kind"`
	State   JobState  `json:"state"`
	Started time.Time `json:"started"`
	Folder  string    `json:"folder"`
	Log     string    `json:"log"`
}

func logIn(folder string) string { return filepath.Join(folder, external.LogName) }

// JobFolders lists those of a spec's cells, in the order of the cells and then by age. It runs no job.
func JobFolders(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) ([]JobFolder, error) {
	opts = opts.withDefaults()
	index := jobfolder.Beside(store.Path())
	records := slices.DeleteFunc(index.List(opts.Progress.Warn), func(r jobfolder.Record) bool {
		_, err := os.Stat(index.Path(r))
		return err != nil && !r.InUse // the user has deleted it, or its task never began
	})
	return concatParts(spec, func(part *experiments.Spec) (list []JobFolder, err error) {
		p, err := planFromFiles(ctx, part, store, opts)
		if err != nil {
			return nil, err
		}
		for _, c := range p.cells {
			for _, r := range records {
				if state, ok := p.stateFor(c, r); ok {
					folder := index.Path(r)
					list = append(list, JobFolder{
						Cell: c.ID, Job: r.Job, Kind: r.Kind, State: state, Started: r.Started,
						Folder: folder, Log: logIn(folder),
					})
				}
			}
		}
		return list, nil
	})
}

// stateFor reports whether a record is of one of the cell's jobs, as they are now or as they once were.
func (p *plan) stateFor(c *cellPlan, r jobfolder.Record) (state JobState, ofCell bool) {
	s := p.slots[r.Key]
	hasKey := s != nil && c.owns(s)
	hadID := r.Spec == p.spec.Name && r.SpecFolder == p.spec.Folder() && slices.Contains(r.Cells, c.ID)
	switch {
	case !hasKey && !hadID:
		return "", false
	case hasKey && s.entry != nil && r.Made(s.entry.Head):
		return JobDone, true
	case r.Failed:
		return JobFailed, true
	case !r.Result.IsZero():
		return JobOutdated, true
	case r.InUse:
		return JobRunning, true
	}
	return JobStopped, true
}

// FolderSweep says which job folders SweepFolders removes. It never removes one that is in use.
type FolderSweep struct {
	// Garbage has results that are about to be removed, and whose folders go with them.
	Garbage []results.Head
	// All takes the folders of the other results too.
	All bool
	// DryRun only counts.
	DryRun bool
	// Warn hears of each folder that cannot be removed. It may be nil.
	Warn func(message string)
}

// SweepFolders removes the job folders that belong to no stored result, and returns their number and size.
func SweepFolders(store *results.Store, sweep FolderSweep) (count int, bytes int64, err error) {
	if sweep.Warn == nil {
		sweep.Warn = silent{}.Warn
	}
	index := jobfolder.Beside(store.Path())
	// The records are read first. A job that is not in use by then has stored its result, if it ever will.
	records := index.List(sweep.Warn)
	heads, err := store.Heads()
	if err != nil {
		return 0, 0, err
	}
	staying := make(map[results.Key]results.Head)
	for _, h := range heads {
		staying[h.Key] = h
	}
	for _, h := range sweep.Garbage {
		delete(staying, h.Key)
	}
	for _, r := range records {
		if r.InUse || !sweep.All && r.Made(staying[r.Key]) {
			continue
		}
		size := index.Bytes(r)
		if !sweep.DryRun {
			if err := index.Remove(r); err != nil {
				sweep.Warn(err.Error())
				continue
			}
		}
		count++
		bytes += size
	}
	return count, bytes, nil
}
