package runner

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"repro/runner/internal/executor/slurm"
)

// collect takes the batches that have ended off the cluster, and marks those to be submitted again.
func (c *cluster) collect() (outcomes []outcome) {
	// Listing the folder also makes NFS look afresh for the files that it has missed.
	files, _ := os.ReadDir(c.dir.join("results")) // if that fails, the results seem late
	present := make(map[string]bool)
	for _, file := range files {
		present[file.Name()] = true
	}
	c.started = slices.DeleteFunc(c.started, func(b *batch) bool {
		var all []workerResult
		if present[filepath.Base(c.dir.result(b.slots[0].key))] {
			all = c.dir.readResults(b.jobs())
		}
		out := outcome{batch: b}
		for _, r := range all {
			if out.results, out.elapsed, out.arithmetic = append(out.results, r.Result), r.Elapsed, r.Arithmetic; r.Error != "" {
				out.err = errors.New(r.Error)
			}
		}
		if all == nil {
			if out.err = c.missing(b); out.err == nil {
				return false
			}
		}
		outcomes = append(outcomes, out)
		return true
	})
	return outcomes
}

// missing decides on a batch without results: it waits, goes again, or fails with the error returned.
func (c *cluster) missing(b *batch) error {
	at := c.remote[b]
	t := at.task
	if t == nil || !t.State.Ended() {
		return nil
	}
	path := filepath.Join(c.dir.array(t.Array), slurm.LogName(t.Number))
	log, errLog := os.ReadFile(path)
	state := t.State.Refine(string(log))
	switch late := state == slurm.Completed || state == slurm.Gone && errLog == nil; {
	case state == slurm.Timeout:
		return fmt.Errorf("its task ran out of time; raise slurm.time, or lower slurm.task_seconds to give each task fewer jobs (log: %s)", path)
	case state == slurm.OutOfMemory:
		return fmt.Errorf("its task ran out of memory; raise slurm.memory (log: %s)", path)
	case late && time.Since(t.endSeen) < seconds(c.settings.Grace):
		return nil
	case at.tries > c.settings.Retries:
		lines := strings.Split(strings.TrimSpace(string(log)), "\n")
		return fmt.Errorf("each of its %d tasks ended without a result, the last as %s. Do the nodes share slurm.work_dir? The log %s ends:\n  %s",
			at.tries, state, path, strings.Join(lines[max(0, len(lines)-5):], "\n  "))
	}
	c.opts.Progress.Warn(fmt.Sprintf("%s: its task ended as %s without a result; submitting it again", b.Name, state))
	c.remote[b] = remote{tries: at.tries}
	c.release(t, true)
	return nil
}

func (c *cluster) stored(out outcome) {
	for _, s := range out.slots {
		_ = os.Remove(c.dir.result(s.key)) // there is none after a lost task
	}
	if t := c.remote[out.batch].task; t != nil {
		c.release(t, out.err != nil)
	}
}

// release forgets a task once no batch waits for it. The log of one that has had a failure stays.
func (c *cluster) release(t *sentTask, failed bool) {
	t.failed = t.failed || failed
	needed := func(b *batch) bool { return c.remote[b].task == t }
	// An earlier process may have given it jobs that this spec no longer has; they do no harm.
	if !slices.ContainsFunc(c.started, needed) {
		c.forget(t, t.failed)
	}
}

// forget removes what it can: a file that stays only makes a later run ask Slurm about the task.
func (c *cluster) forget(t *sentTask, keepLog bool) {
	dir := c.dir.array(t.Array)
	_ = os.Remove(taskPath(dir, t.Number))
	if !keepLog {
		_ = os.Remove(filepath.Join(dir, slurm.LogName(t.Number)))
	}
	_ = os.Remove(dir) // if it is empty
}
