package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"repro/runner/internal/executor"
	"repro/runner/internal/executor/slurm"
	"repro/runner/internal/models/external"
)

// staged is what all tasks need: the paths of the copies in the work folder, and the cluster's limit.
type staged struct {
	binary   string
	data     []string
	maxTasks int
}

func (e *Executor) stage(ctx context.Context) (*staged, error) {
	maxTasks, err := slurm.MaxArraySize(ctx)
	if err != nil {
		return nil, fmt.Errorf("asking Slurm for its limits: %w", err)
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	binary, err := e.dir.stage(program, "", 0o755)
	if err != nil {
		return nil, err
	}
	files, err := e.Files.Fetch(ctx)
	if err != nil {
		return nil, err
	}
	s := &staged{binary: binary, maxTasks: maxTasks}
	for _, file := range files {
		path, err := e.dir.stage(file.Path, file.SHA256, 0o644)
		if err != nil {
			return nil, err
		}
		s.data = append(s.data, path)
	}
	return s, nil
}

// submit sends off the batches that no task has.
func (e *Executor) submit(ctx context.Context) error {
	var unsent []*executor.Batch
	for _, b := range e.started {
		if e.placed[b].task == nil {
			unsent = append(unsent, b)
		}
	}
	if unsent == nil {
		return nil
	}
	if e.staged == nil {
		staged, err := e.stage(ctx)
		if err != nil {
			return err
		}
		e.staged = staged
	}
	for _, array := range Pack(unsent, e.Settings, e.staged.maxTasks) {
		if err := e.submitArray(ctx, array); err != nil {
			return err
		}
	}
	return nil
}

// submitArray writes the tasks' files first, so that a later run finds the array whenever this one dies.
func (e *Executor) submitArray(ctx context.Context, a Array) error {
	name := "repro-" + strings.ToLower(rand.Text()[:12]) // no result depends on it
	dir := e.dir.array(name)
	request := slurm.Array{
		Name:       name,
		Dir:        dir,
		Tasks:      len(a.Tasks),
		MaxRunning: e.Settings.MaxRunning,
		Options:    a.Options(e.Settings),
		Command:    []string{e.staged.binary, WorkerCommand, dir},
	}
	if e.Settings.MaxRunning > 0 { // Slurm's limit is for one array, so they take turns
		request.After = e.liveArrayIDs()
	}
	var sent []*sentTask
	for number, batches := range a.Tasks {
		t := &sentTask{Task: slurm.Task{Array: name, Number: number}, own: true}
		if err := e.writeTask(t, batches); err != nil {
			return err
		}
		sent = append(sent, t)
	}
	id, err := send(ctx, request)
	if err != nil {
		return err
	}
	for _, t := range sent {
		t.Status = slurm.Status{ArrayID: id, State: slurm.Pending}
	}
	e.pollAfter(time.Second)
	return nil
}

// send returns the array's id. If Slurm has surely refused the array, it removes its folder.
func send(ctx context.Context, request slurm.Array) (string, error) {
	// An array must not appear after Ctrl-C has looked for it, so sbatch is not interrupted.
	id, err := slurm.Submit(context.WithoutCancel(ctx), request)
	if err == nil {
		return id, nil
	}
	// sbatch can time out on a request that went through.
	tasks, errQueue := slurm.Queue(ctx, []string{request.Name})
	switch {
	case errQueue != nil:
		return "", err
	case len(tasks) == 0:
		return "", errors.Join(err, os.RemoveAll(request.Dir))
	}
	return tasks[slurm.Task{Array: request.Name}].ArrayID, nil
}

// writeTask gives batches to a task, and writes its file.
func (e *Executor) writeTask(sent *sentTask, batches []*executor.Batch) error {
	t := task{Source: e.Files.Loader.Source(), Paths: e.staged.data}
	for _, b := range batches {
		at := e.placed[b]
		if b.IsCommand() {
			b.Folder = e.dir.newJobFolder(at.firstKey)
		}
		work, err := e.stagePredictions(b.Work)
		if err != nil {
			return err
		}
		at.folder = b.Folder
		at.task = sent
		at.tries++
		e.placed[b] = at
		t.Batches = append(t.Batches, taskBatch{Work: work, Tries: at.tries})
	}
	path := taskPath(e.dir.array(sent.Array), sent.Number)
	if err := writeSealed(taskFile, path, t); err != nil {
		return err
	}
	for _, b := range batches {
		if b.IsCommand() {
			e.Sent(Sent{Batch: b, TaskFile: path})
		}
	}
	return nil
}

// stagePredictions copies the work's file of predictions, if it has one, and returns the work with that copy.
func (e *Executor) stagePredictions(work executor.Work) (executor.Work, error) {
	if work.External == nil || work.External.Predictions == nil {
		return work, nil
	}
	file := *work.External.Predictions
	checksum := work.Jobs[0].External.Files[0].Value
	path, err := e.dir.stage(file.Path, checksum, 0o644)
	file.Path = path
	work.External = &external.Model{Predictions: &file}
	return work, err
}

func (e *Executor) liveArrayIDs() (ids []string) {
	for _, t := range e.tasks() {
		if t.ArrayID != "" && !t.State.Ended() && !slices.Contains(ids, t.ArrayID) {
			ids = append(ids, t.ArrayID)
		}
	}
	return ids
}
