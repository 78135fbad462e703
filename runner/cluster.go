package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"repro/experiments"
	"repro/results"
	"repro/runner/internal/executor/slurm"
)

// ErrDetached is the error of a run that has left its tasks to the cluster, as Options.Detach asks.
var ErrDetached = errors.New("the tasks go on without this process")

// cluster runs batches as tasks of Slurm's job arrays. All that it knows is in
// the work folder and in Slurm, so a later process can go on where it left off.
type cluster struct {
	plan     *plan
	settings experiments.Slurm
	opts     Options
	dir      workDir
	lock     *flock.Flock
	staged   *staged
	// earlier leads from a job to the last task that an earlier process gave it to.
	earlier map[results.Key]remote
	started []*batch
	remote  map[*batch]remote
	// pause is the time between two calls of squeue. It grows while nothing is submitted.
	pause    time.Duration
	nextPoll time.Time
}

// remote says where a batch is. Its task is nil until it is submitted.
type remote struct {
	task  *sentTask
	tries int
}

type sentTask struct {
	slurm.Task
	slurm.Status
	// own says that this process has submitted it, and failed that one of its batches has.
	own, failed bool
	// endSeen is when it was first seen to have ended.
	endSeen time.Time
}

func newCluster(p *plan, opts Options) (*cluster, error) {
	dir, err := filepath.Abs(filepath.Join(p.spec.Slurm.WorkDir, p.spec.Name))
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(dir, "%\\\n") {
		return nil, fmt.Errorf(`slurm.work_dir cannot be %s, since Slurm reads %% and \ in a name as patterns`, dir)
	}
	c := &cluster{
		plan: p, settings: p.spec.Slurm, opts: opts, dir: workDir(dir), lock: flock.New(filepath.Join(dir, "lock")),
		earlier: make(map[results.Key]remote), remote: make(map[*batch]remote),
	}
	if err := os.MkdirAll(c.dir.join("results"), 0o755); err != nil {
		return nil, err
	}
	// Some shared file systems have no locks, and then there is an error and no protection.
	if locked, err := c.lock.TryLock(); err == nil && !locked {
		return nil, fmt.Errorf("another repro is submitting %s through %s; wait for it, or set another slurm.work_dir", p.spec.Name, dir)
	}
	c.readEarlierTasks()
	return c, nil
}

func (c *cluster) readEarlierTasks() {
	arrays, _ := os.ReadDir(c.dir.join("arrays")) // there may be none
	for _, array := range arrays {
		files, _ := os.ReadDir(c.dir.array(array.Name()))
		for _, file := range files {
			number, err := strconv.Atoi(strings.TrimPrefix(file.Name(), "task-"))
			if err != nil {
				continue
			}
			t, _ := readSealed[task](taskFile, taskPath(c.dir.array(array.Name()), number)) // no worker could read it either
			sent := &sentTask{Task: slurm.Task{Array: array.Name(), Number: number}}
			for _, b := range t.Batches {
				for _, j := range b.Jobs {
					if key := results.KeyOf(j); b.Tries > c.earlier[key].tries {
						c.earlier[key] = remote{sent, b.Tries}
					}
				}
			}
		}
	}
}

func (c *cluster) admits(*batch) (bool, error) { return true, nil }

func (c *cluster) start(_ context.Context, b *batch) {
	at := c.earlier[b.slots[0].key]
	if slices.ContainsFunc(b.slots, func(s *slot) bool { return c.earlier[s.key].task != at.task }) {
		at.task = nil // the spec has changed, and no one task has all its jobs
	}
	c.started, c.remote[b] = append(c.started, b), at
}

// tasks lists those of the started batches, each once.
func (c *cluster) tasks() (tasks []*sentTask) {
	seen := map[*sentTask]bool{nil: true}
	for _, b := range c.started {
		if t := c.remote[b].task; !seen[t] {
			tasks, seen[t] = append(tasks, t), true
		}
	}
	return tasks
}

func (c *cluster) hurry() { c.pause, c.nextPoll = time.Second, time.Now().Add(time.Second) }

func (c *cluster) wait(ctx context.Context) ([]outcome, error) {
	const glance = 500 * time.Millisecond // at the folder, which costs Slurm nothing
	for {
		if time.Now().After(c.nextPoll) {
			c.poll(ctx)
		}
		// Results are looked for after the poll: a task that had ended by then has written all it will.
		if outcomes := c.collect(); len(outcomes) > 0 {
			return outcomes, nil
		}
		if err := c.submit(ctx); err != nil {
			return nil, err
		}
		if c.report(); c.opts.Detach {
			return nil, ErrDetached
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(glance):
		}
	}
}

// poll asks Slurm how the tasks are. If that fails, they are taken to be as they were.
func (c *cluster) poll(ctx context.Context) {
	var names []string
	for _, t := range c.tasks() {
		if !slices.Contains(names, t.Array) {
			names = append(names, t.Array)
		}
	}
	if names == nil {
		return
	}
	c.pause = min(max(c.pause*3/2, time.Second), seconds(c.settings.Poll))
	statuses, err := slurm.Queue(ctx, names)
	if c.nextPoll = time.Now().Add(c.pause); err != nil {
		if ctx.Err() == nil {
			c.opts.Progress.Warn(fmt.Sprintf("%v; asking again later", err))
		}
		return
	}
	for _, t := range c.tasks() {
		status, known := statuses[t.Task]
		if !known {
			status.State = slurm.Gone
		}
		if t.Status = status; !status.State.Ended() {
			t.endSeen = time.Time{}
		} else if t.endSeen.IsZero() {
			t.endSeen = time.Now()
		}
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func (c *cluster) report() {
	var status QueueStatus
	for _, t := range c.tasks() {
		if t.State == slurm.Pending {
			if status.Pending++; t.Reason != "None" && t.Reason != "" {
				status.Reason = t.Reason
			}
		} else if !t.State.Ended() {
			status.Running++
		}
	}
	c.opts.Progress.Queue(status)
}

func (c *cluster) close(ctx context.Context) (err error) {
	if ctx.Err() != nil {
		err = c.cancel(context.WithoutCancel(ctx))
	}
	return errors.Join(err, c.lock.Close())
}

// cancel ends this run's tasks. An array of an earlier process may have others too, which go on.
func (c *cluster) cancel(ctx context.Context) error {
	if slices.ContainsFunc(c.tasks(), func(t *sentTask) bool { return !t.own }) {
		c.poll(ctx)
	}
	cancelled := make(map[string]bool)
	for _, t := range c.tasks() {
		var err error
		if t.own && !cancelled[t.Array] {
			cancelled[t.Array], err = true, slurm.CancelArray(ctx, t.Array)
		} else if !t.own && !t.State.Ended() {
			err = slurm.CancelTask(ctx, t.ArrayID, t.Number)
		}
		if err != nil {
			c.opts.Progress.Warn(fmt.Sprintf("the tasks of the array %s may still run: %v", t.Array, err))
			return err
		}
		c.forget(t, false)
	}
	return nil
}
