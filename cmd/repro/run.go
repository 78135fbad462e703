package main

import (
	"errors"

	"github.com/spf13/cobra"

	"repro/runner"
)

func (a *app) runCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "run SPEC",
		Short:   "Compute what the cache lacks, then write the report",
		Example: "  repro run demo\n  repro run experiments/nyt10.toml --set 'grid.theta=[5]' --set 'models.drmc-b.lambda=[1, 2]'",
		Args:    specArgs(false), ValidArgsFunction: completeSpec,
		RunE: func(cmd *cobra.Command, args []string) error {
			e, err := a.load(args[0])
			if err != nil {
				return err
			}
			study, err := runner.Run(cmd.Context(), e.spec, e.store, e.opts)
			if study == nil {
				return err
			}
			return errors.Join(err, a.report(cmd.Context(), study))
		},
	}
}
