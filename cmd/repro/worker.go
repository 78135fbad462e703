package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strconv"

	"github.com/spf13/cobra"

	"repro/runner"
)

func (a *app) workerCommand() *cobra.Command {
	return &cobra.Command{
		Use:    runner.WorkerCommand + " FOLDER",
		Short:  "Do one task of a job array; Slurm starts this",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			number, err := strconv.Atoi(os.Getenv("SLURM_ARRAY_TASK_ID"))
			if err != nil {
				return errors.New("SLURM_ARRAY_TASK_ID is not set; `repro run --executor slurm` starts the workers")
			}
			limitHeapToTask()
			fmt.Fprintf(a.stderr, "task %d on %s\n", number, os.Getenv("SLURMD_NODENAME"))
			return runner.Worker(cmd.Context(), args[0], number, a.stderr)
		},
	}
}

// limitHeapToTask has Go collect garbage before Slurm would kill the task for its
// memory. Go's limit is a soft one, so it is set to four fifths of the task's.
func limitHeapToTask() {
	const megabyte = 1 << 20
	megabytes, err := strconv.ParseInt(os.Getenv("SLURM_MEM_PER_NODE"), 10, 64)
	if err == nil && megabytes > 0 {
		debug.SetMemoryLimit(megabytes * megabyte * 4 / 5)
	}
}
