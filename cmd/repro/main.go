// Command repro runs experiments in distantly supervised relation extraction from a TOML spec.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/runner"
)

// The exit codes.
const (
	exitJobFailed   = 1
	exitBadInput    = 2
	exitMoved       = 3
	exitInterrupted = 130
	exitBrokenPipe  = 141 // as if SIGPIPE had ended the program
)

var errMoved = errors.New("results differ from those expected")

func main() {
	os.Exit(run(untilSignal(), os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	root := &cobra.Command{
		Use:           "repro",
		Short:         "Run, cache and check experiments in distantly supervised relation extraction",
		Example:       "  repro run demo\n  repro run nyt10 --set 'grid.theta=[5]'",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	a.addFlags(root)
	root.AddCommand(
		a.initCommand(), a.dataCommand(), a.runCommand(), a.planCommand(), a.reportCommand(),
		a.checkCommand(), a.verifyCommand(), a.runsCommand(), a.diffCommand(), a.cacheCommand(),
		a.exportCommand(), a.predictCommand(), a.modelsCommand(), a.versionCommand(), a.workerCommand(),
		a.scoreCommand(), a.logsCommand(),
	)
	root.AddCommand(helpTopics()...)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "repro: interrupted; any jobs that had finished are in the cache")
		if a.executor == "slurm" && errors.Is(context.Cause(ctx), runner.ErrDetached) {
			fmt.Fprintln(stderr, "repro: the tasks on Slurm go on; run the same command later to collect them")
		}
		return exitInterrupted
	case isBrokenPipe(err):
		return exitBrokenPipe
	}
	for line := range strings.SplitSeq(strings.TrimSpace(err.Error()), "\n") {
		fmt.Fprintln(stderr, "repro:", table.OneLine(line))
	}
	switch {
	case errors.Is(err, runner.ErrJobFailed):
		return exitJobFailed
	case errors.Is(err, errMoved):
		return exitMoved
	}
	return exitBadInput
}
