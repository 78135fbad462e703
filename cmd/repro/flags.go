package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"repro/experiments"
	"repro/internal/text/suggest"
)

func (a *app) addFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVar(&a.out, "out", "", "output `folder` (default out/<name>)")
	flags.StringVar(&a.cache, "cache", "",
		"cache `file` (default $REPRO_CACHE, or repro/cache.db in your cache folder)")
	flags.StringVar(&a.dataDir, "data-dir", "",
		"data `folder` (default $REPRO_DATA, or repro/data in your cache folder)")
	flags.IntVar(&a.jobs, "jobs", 0, "`number` of jobs at once (default: one for each core)")
	flags.StringVar(&a.memory, "memory", "",
		"`size` that jobs may take together, such as 6GB (default: that of the machine or its cgroup)")
	flags.StringArrayVar(&a.overrides, "set", nil,
		"override a spec key, as in 'grid.theta=[5]'; a `key=value` that can be repeated")
	root.PersistentPreRunE = func(*cobra.Command, []string) error {
		if flags.Changed("jobs") && a.jobs < 1 {
			return fmt.Errorf("--jobs must be at least 1, not %d", a.jobs)
		}
		if executors := []string{"local", "slurm"}; a.executor != "" && !slices.Contains(executors, a.executor) {
			return fmt.Errorf("--executor: %w", suggest.Unknown("executor", a.executor, executors))
		}
		if flags.Changed("memory") {
			bytes, err := humanize.ParseBytes(a.memory)
			if err != nil || bytes == 0 {
				return fmt.Errorf("--memory takes a size such as 6GB or 512MiB, not %q", a.memory)
			}
			const mostBytes = 1 << 55 // more than any machine has, and far from overflowing an int64
			a.memoryBytes = int64(min(bytes, mostBytes))
		}
		return nil
	}
}

// jobFlags adds the flags of a command that runs or plans jobs.
func (a *app) jobFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.rerun, "rerun", "", "compute the jobs of this `model` again, even if they are cached")
	cmd.Flags().StringVar(&a.executor, "executor", "local", "`where` the jobs run: local, or slurm")
}

func jsonFlag(cmd *cobra.Command) *bool { return cmd.Flags().Bool("json", false, "print JSON") }

// oneSpec accepts a single argument, which names a spec.
func oneSpec(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		shipped := strings.Join(experiments.Shipped(), ", ")
		return fmt.Errorf("%s takes a SPEC: a file, or one of %s", cmd.Name(), shipped)
	}
	return nil
}

func completeSpec(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return experiments.Shipped(), cobra.ShellCompDirectiveDefault
}

// examples indents command lines for a command's help.
func examples(lines ...string) string { return "  " + strings.Join(lines, "\n  ") }
