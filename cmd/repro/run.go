package main

import (
	"errors"

	"github.com/spf13/cobra"

	"repro/runner"
)

func (a *app) runCommand() *cobra.Command {
	var detach bool
	cmd := &cobra.Command{
		Use:     "run SPEC",
		Short:   "Compute what the cache lacks, then write the report",
		Example: "  repro run demo\n  repro run experiments/nyt10.toml --set 'grid.theta=[5]' --set 'models.drmc-b.lambda=[1, 2]'\n  repro run nyt10 --executor slurm --set slurm.partition=short --detach",
		Args:    specArgs(false), ValidArgsFunction: completeSpec,
		RunE: func(cmd *cobra.Command, args []string) error {
			e, err := a.load(args[0])
			if err != nil {
				return err
			}
			if e.opts.Detach = detach; detach && !e.opts.Slurm {
				return errors.New("--detach needs --executor slurm")
			}
			study, err := runner.Run(cmd.Context(), e.spec, e.store, e.opts)
			if errors.Is(err, runner.ErrDetached) {
				return a.printf("The tasks are submitted. Run the same command later to collect them, and to submit the jobs that wait for them.\n")
			}
			if study == nil {
				return err
			}
			return errors.Join(err, a.report(cmd.Context(), study))
		},
	}
	a.executorFlag(cmd)
	cmd.Flags().BoolVar(&detach, "detach", false, "with slurm: submit what can be, and leave")
	return cmd
}
