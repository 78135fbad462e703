package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"repro/experiments"
	"repro/internal/files/filelock"
	"repro/internal/text/naming"
	"repro/internal/text/table"
	"repro/reports"
	"repro/results"
	"repro/runner"
)

// app has the streams and the flags that all commands share.
type app struct {
	stdout, stderr      io.Writer
	out, cache, dataDir string
	jobs                int
	overrides           []string
	memory, executor    string
	// memoryBytes is memory once parsed, or 0 if the flag is not given.
	memoryBytes int64
	rerun       string
}

func (a *app) warn(message string) { printWarning(a.stderr, message) }

func printWarning(w io.Writer, message string) { fmt.Fprintln(w, "warning:", table.OneLine(message)) }

// place returns the flag's value, or the variable's, or a name in the user's cache folder.
func place(flag, variable, name string) (string, error) {
	if given := cmp.Or(flag, os.Getenv(variable)); given != "" {
		return given, nil
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("%w; set %s instead", err, variable)
	}
	return filepath.Join(dir, "repro", name), nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func (a *app) store() (*results.Store, error) {
	path, err := place(a.cache, "REPRO_CACHE", "cache.db")
	return results.Open(path, a.warn), err
}

// experiment is a spec with what running it takes.
type experiment struct {
	spec  *experiments.Spec
	store *results.Store
	opts  runner.Options
}

func (a *app) load(nameOrPath string) (experiment, error) {
	spec, err := experiments.Load(nameOrPath, runner.Models(), a.overrides...)
	if err != nil {
		return experiment{}, err
	}
	store, errStore := a.store()
	dataDir, errDataDir := place(a.dataDir, "REPRO_DATA", "data")
	if len(spec.Dataset.Train)+len(spec.Dataset.Test) == 0 && len(spec.Parts) == 0 { // no file will be looked for
		errDataDir = nil
	}
	opts := runner.Options{
		DataDir:   dataDir,
		Jobs:      a.jobs,
		Memory:    a.memoryBytes,
		LimitHeap: os.Getenv("GOMEMLIMIT") == "",
		Slurm:     a.executor == "slurm",
		Rerun:     a.rerun,
		Progress:  newProgress(a.stderr),
	}
	return experiment{spec: spec, store: store, opts: opts}, errors.Join(errStore, errDataDir)
}

// warnOfNotices tells how a study's results were come by, for a command that writes no report.
func (a *app) warnOfNotices(study *results.Study) {
	for _, part := range study.Studies() {
		for _, notice := range part.Notices {
			a.warn(notice)
		}
	}
}

// report writes the studies' report, and prints its summary.
func (a *app) report(ctx context.Context, studies ...*results.Study) error {
	warningsOf := func(study *results.Study) (string, []string) { return study.Spec.Name, study.Warnings() }
	for _, warning := range naming.Gather(studies, warningsOf) {
		a.warn(warning)
	}
	dir := cmp.Or(a.out, filepath.Join("out", reports.Name(studies...)))
	if err := reports.Publish(ctx, dir, a.jobs, a.stdout, studies...); err != nil {
		return err
	}
	a.warnIfUnlocked(dir)
	return a.printf("\nTables, figures and predictions are in %s. Open %s.\n", dir, filepath.Join(dir, "report.html"))
}

// warnIfUnlocked takes a folder into which a report has been written.
func (a *app) warnIfUnlocked(dir string) {
	if filelock.Lacking(filepath.Join(dir, "report.html")) {
		a.warn(filelock.MarkerNotice(dir))
	}
}

func (a *app) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(a.stdout, format, args...)
	return err
}

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
