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
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"repro/experiments"
	"repro/internal/text/suggest"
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
	memoryBytes         int64
}

func (a *app) addFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVar(&a.out, "out", "", "output `folder` (default out/<name>)")
	flags.StringVar(&a.cache, "cache", "", "cache `file` (default $REPRO_CACHE, or repro/cache.db in your cache folder)")
	flags.StringVar(&a.dataDir, "data-dir", "", "data `folder` (default $REPRO_DATA, or repro/data in your cache folder)")
	flags.IntVar(&a.jobs, "jobs", 0, "`number` of jobs at once (default: one for each core)")
	flags.StringVar(&a.memory, "memory", "", "`size` that jobs may take together, such as 6GB (default: that of the machine or its cgroup)")
	flags.StringArrayVar(&a.overrides, "set", nil, "override a spec key, as in 'grid.theta=[5]'; a `key=value` that can be repeated")
	root.PersistentPreRunE = func(*cobra.Command, []string) error {
		if flags.Changed("jobs") && a.jobs < 1 {
			return fmt.Errorf("--jobs must be at least 1, not %d", a.jobs)
		}
		if a.executor != "" && a.executor != "local" && a.executor != "slurm" {
			return fmt.Errorf("--executor: %w", suggest.Unknown("executor", a.executor, []string{"local", "slurm"}))
		}
		if flags.Changed("memory") {
			bytes, err := humanize.ParseBytes(a.memory)
			if a.memoryBytes = int64(min(bytes, 1<<55)); err != nil || bytes == 0 {
				return fmt.Errorf("--memory takes a size such as 6GB or 512MiB, not %q", a.memory)
			}
		}
		return nil
	}
}

func (a *app) executorFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.executor, "executor", "local", "`where` the jobs run: local, or slurm")
}

// specArgs accepts one spec, or more if several is set.
func specArgs(several bool) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 || len(args) > 1 && !several {
			return fmt.Errorf("%s takes a SPEC: a file, or one of %s", cmd.Name(), strings.Join(experiments.Shipped(), ", "))
		}
		return nil
	}
}

func completeSpec(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return experiments.Shipped(), cobra.ShellCompDirectiveDefault
}

func (a *app) warn(message string) { fmt.Fprintln(a.stderr, "warning:", table.OneLine(message)) }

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
	dataDir, err := place(a.dataDir, "REPRO_DATA", "data")
	if len(spec.Dataset.Train) == 0 && len(spec.Parts) == 0 { // no file will be looked for
		err = nil
	}
	opts := runner.Options{
		DataDir: dataDir, Jobs: a.jobs, Memory: a.memoryBytes, LimitHeap: os.Getenv("GOMEMLIMIT") == "",
		Slurm: a.executor == "slurm", Progress: newProgress(a.stderr),
	}
	return experiment{spec, store, opts}, errors.Join(errStore, err)
}

// report writes the studies' report, and prints its summary.
func (a *app) report(ctx context.Context, studies ...*results.Study) error {
	for _, study := range studies {
		for _, warning := range study.Warnings() {
			a.warn(warning)
		}
	}
	dir := cmp.Or(a.out, filepath.Join("out", reports.Name(studies...)))
	if err := reports.Publish(ctx, dir, a.jobs, a.stdout, studies...); err != nil {
		return err
	}
	return a.printf("\nTables, figures and predictions are in %s. Open %s.\n", dir, filepath.Join(dir, "report.html"))
}

func (a *app) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(a.stdout, format, args...)
	return err
}

func jsonFlag(cmd *cobra.Command) *bool { return cmd.Flags().Bool("json", false, "print JSON") }

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
