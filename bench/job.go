//go:build unix

package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"repro/experiments"
	"repro/results"
	"repro/runner"
)

// jobSpec has one cell. Its path has a single step, so the fit's own steps are all that is walked.
const jobSpec = `dataset = "nyt10"
grid = { model = "drmc-b", theta = %d, rank = %d }
cv.steps = 1
`

// timeJob prints the seconds from the start of a DRMC-b cell until its result is in the cache.
func timeJob(ctx context.Context, dir string) error {
	text := fmt.Sprintf(jobSpec, theta, targetRank)
	spec, err := experiments.Parse("job.toml", strings.NewReader(text), runner.Models())
	if err != nil {
		return err
	}
	store := results.Open(filepath.Join(dir, fmt.Sprint(os.Getpid(), ".db")), nil)
	_, err = runner.Run(ctx, spec, store, runner.Options{DataDir: *data, Progress: new(stopwatch)})
	return err
}

// stopwatch is a runner.Progress. A run begins once its data has been read, and ends once its results are stored.
type stopwatch struct{ start time.Time }

func (s *stopwatch) Begin([]runner.Work) { s.start = time.Now() }
func (s *stopwatch) End()                { fmt.Println(time.Since(s.start).Seconds()) }

func (*stopwatch) Download(_ string, _ int64, body io.ReadCloser) io.ReadCloser { return body }
func (*stopwatch) Done(runner.Work, time.Duration, error)                       {}
func (*stopwatch) Queue(runner.QueueStatus)                                     {}
func (*stopwatch) Warn(string)                                                  {}
