package runner

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"slices"
	"strconv"
	"strings"

	"repro/dataset"
	"repro/experiments"
	"repro/runner/internal/executor/slurm"
	"repro/runner/internal/models/external"
)

// array is some tasks that ask for the same memory. Each task is some batches.
type array struct {
	megabytes int64
	tasks     [][]*batch
}

// pack groups batches into tasks of about TaskSeconds or more, and those into arrays of at most maxTasks.
func pack(batches []*batch, settings experiments.Slurm, maxTasks int) (arrays []array) {
	// Powers of two leave room for the estimate's error, and keep the arrays few.
	megabytes := func(b *batch) int64 {
		const least = 1024
		needed := (programMemory + dataMemory(b.data.read.result().Data) + b.bytes) * 3 / 2 >> 20
		if settings.Memory != "" {
			return 0
		}
		return max(least, int64(1)<<bits.Len64(uint64(needed)))
	}
	batches = slices.Clone(batches)
	slices.SortStableFunc(batches, func(a, b *batch) int {
		return cmp.Or(cmp.Compare(megabytes(b), megabytes(a)), cmp.Compare(b.Cost, a.Cost))
	})
	var seconds float64
	for _, b := range batches {
		last := len(arrays) - 1
		if fits := last >= 0 && arrays[last].megabytes == megabytes(b); fits && seconds < settings.TaskSeconds {
			task := &arrays[last].tasks[len(arrays[last].tasks)-1]
			*task, seconds = append(*task, b), seconds+b.Cost
		} else if seconds = b.Cost; fits && len(arrays[last].tasks) < maxTasks {
			arrays[last].tasks = append(arrays[last].tasks, []*batch{b})
		} else {
			arrays = append(arrays, array{megabytes(b), [][]*batch{{b}}})
		}
	}
	return arrays
}

func (a array) options(s experiments.Slurm) []string {
	options := []string{"--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(s.CPUs)}
	// sbatch takes only one way to ask for memory.
	if !slices.ContainsFunc(s.Args, func(arg string) bool { return strings.HasPrefix(arg, "--mem-per-") }) {
		options = append(options, "--mem="+cmp.Or(s.Memory, fmt.Sprint(a.megabytes, "M")))
	}
	for _, option := range [][2]string{{"--partition=", s.Partition}, {"--account=", s.Account}, {"--time=", s.Time}} {
		if option[1] != "" {
			options = append(options, option[0]+option[1])
		}
	}
	return append(options, s.Args...)
}

// staged is what tasks need in the work folder.
type staged struct {
	binary   string
	source   dataset.Source
	maxTasks int
}

func (c *cluster) stage(ctx context.Context) (s *staged, err error) {
	s = new(staged)
	if s.maxTasks, err = slurm.MaxArraySize(ctx); err != nil {
		return nil, fmt.Errorf("asking Slurm for its limits: %w", err)
	}
	if s.binary, err = os.Executable(); err != nil {
		return nil, err
	}
	if s.binary, err = c.dir.stage(s.binary, "", 0o755); err != nil {
		return nil, err
	}
	s.source, err = c.plan.source.located(ctx, func(path, checksum string) (string, error) { return c.dir.stage(path, checksum, 0o644) })
	return s, err
}

// submit sends off the batches that no task has.
func (c *cluster) submit(ctx context.Context) (err error) {
	var unsent []*batch
	for _, b := range c.started {
		if c.remote[b].task == nil {
			unsent = append(unsent, b)
		}
	}
	if unsent == nil {
		return nil
	}
	if c.staged == nil {
		if c.staged, err = c.stage(ctx); err != nil {
			return err
		}
	}
	for _, a := range pack(unsent, c.settings, c.staged.maxTasks) {
		if err := c.submitArray(ctx, a); err != nil {
			return err
		}
	}
	return nil
}

// submitArray writes the tasks' files first, so that a later run finds the array whenever this one dies.
func (c *cluster) submitArray(ctx context.Context, a array) error {
	name := "repro-" + strings.ToLower(rand.Text()[:12]) // no result depends on it
	dir := c.dir.array(name)
	request := slurm.Array{
		Name: name, Dir: dir, Tasks: len(a.tasks), MaxRunning: c.settings.MaxRunning, Options: a.options(c.settings),
		Command: []string{c.staged.binary, WorkerCommand, dir},
	}
	if c.settings.MaxRunning > 0 { // Slurm's limit is for one array, so they take turns
		request.After = c.liveArrayIDs()
	}
	var sent []*sentTask
	for number, batches := range a.tasks {
		t, record := task{Source: c.staged.source}, &sentTask{Task: slurm.Task{Array: name, Number: number}, own: true}
		for _, b := range batches {
			described, err := c.describe(ctx, b)
			if err != nil {
				return err
			}
			t.Batches = append(t.Batches, described)
			c.remote[b] = remote{record, described.Tries}
		}
		if err := writeSealed(taskFile, taskPath(dir, number), t); err != nil {
			return err
		}
		sent = append(sent, record)
	}
	id, err := slurm.Submit(context.WithoutCancel(ctx), request) // an array must not appear after Ctrl-C has looked for it
	if err != nil {
		// sbatch can time out on a request that went through.
		tasks, errQueue := slurm.Queue(ctx, []string{name})
		if errQueue == nil && len(tasks) == 0 {
			return errors.Join(err, os.RemoveAll(dir))
		} else if errQueue != nil {
			return err
		}
		id = tasks[sent[0].Task].ArrayID
	}
	for _, record := range sent {
		record.Status = slurm.Status{ArrayID: id, State: slurm.Pending}
	}
	c.hurry()
	return nil
}

func (c *cluster) describe(ctx context.Context, b *batch) (taskBatch, error) {
	m := b.slots[0].model
	described := taskBatch{Keep: b.data.keep, Jobs: b.jobs(), Tries: c.remote[b].tries + 1, Command: m.command}
	if m.External == nil || m.External.Predictions == nil {
		return described, nil
	}
	found, err := c.plan.source.finder.Fetch(ctx, m.External.Predictions.File)
	if err == nil {
		described.Predictions = &external.Predictions{Name: m.External.Predictions.Path}
		described.Predictions.Path, err = c.dir.stage(found.Path, m.brought.Files[0].Value, 0o644)
	}
	return described, err
}

func (c *cluster) liveArrayIDs() (ids []string) {
	for _, t := range c.tasks() {
		if t.ArrayID != "" && !t.State.Ended() && !slices.Contains(ids, t.ArrayID) {
			ids = append(ids, t.ArrayID)
		}
	}
	return ids
}
