// Package external runs the models that are not built in: a command, or a
// file of predictions that were made elsewhere. docs/models.md has their formats.
package external

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/predictions"
	"repro/internal/text/failure"
	"repro/metrics"
)

// Command is a program that reads a job's folder and writes scores.tsv into it.
type Command struct {
	// Args never pass through a shell. The job's folder is added as the last one.
	Args []string `json:"args"`
	// Dir is where the command runs, and where relative paths start.
	Dir     string        `json:"dir"`
	Timeout time.Duration `json:"timeout,omitempty"`
	// Folder is the absolute path of the job's folder, which is kept. If it is empty, the job gets a temporary one.
	Folder string `json:"-"`
	// Env has assignments that are added to the environment.
	Env []string `json:"-"`
}

// Run is a job.Model.
func (c Command) Run(
	ctx context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold,
) ([]job.Result, error) {
	folder, err := newFolder(c.Folder)
	if err != nil {
		return nil, err
	}
	defer folder.tidy()
	dir := folder.path
	// A file, not a pipe: a child that outlives the command would hold a pipe open.
	log, err := os.Create(filepath.Join(dir, LogName))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	if err := writeInputs(dir, batch[0], task); err != nil {
		return nil, err
	}
	if err := c.execute(ctx, dir, log); err != nil {
		return nil, fmt.Errorf("%w%s", err, endOf(log))
	}
	scores, err := readCommandScores(dir, task)
	if err != nil {
		return nil, fmt.Errorf("%w%s", err, endOf(log))
	}
	result, err := scores.Result(gold)
	return []job.Result{result}, err
}

func (c Command) execute(ctx context.Context, dir string, log *os.File) error {
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.Timeout, fmt.Errorf("it ran past its timeout of %v", c.Timeout))
		defer cancel()
	}
	cmd := exec.CommandContext(ctx, c.Args[0], append(slices.Clone(c.Args[1:]), dir)...)
	cmd.Dir = c.Dir
	// Python holds its output back when that goes to a file. The user's own setting comes later, and so wins.
	cmd.Env = slices.Concat([]string{"PYTHONUNBUFFERED=1"}, cmd.Environ(), c.Env)
	cmd.Stdout, cmd.Stderr = log, log
	if err := runWithChildren(cmd); err != nil {
		return fmt.Errorf("%s: %w", c.Args[0], cmp.Or(context.Cause(ctx), err))
	}
	return nil
}

// readCommandScores knows no gold facts, as the command has seen none.
func readCommandScores(dir string, task *dataset.Task) (predictions.Scores, error) {
	const name = "scores.tsv"
	names := job.TestSet{Relations: task.Relations}
	for _, bag := range task.Test {
		names.Bags = append(names.Bags, bag.ID)
	}
	scores, err := readScores(filepath.Join(dir, name), name, names, task, job.Columns{})
	if errors.Is(err, fs.ErrNotExist) {
		err = errors.New("the command wrote no " + name + " into the folder that is its last argument")
	}
	return scores, err
}

// endOf words the last lines of a log, to follow an error.
func endOf(log *os.File) string {
	const mostBytes, mostLines = 4096, 12
	info, err := log.Stat()
	if err != nil || info.Size() == 0 {
		return ""
	}
	start := max(0, info.Size()-mostBytes)
	end, _ := io.ReadAll(io.NewSectionReader(log, start, mostBytes)) // what could be read is enough
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(string(end), "?")), "\n")
	return failure.BeforeLog + "\n  " + strings.Join(lines[max(0, len(lines)-mostLines):], "\n  ")
}
