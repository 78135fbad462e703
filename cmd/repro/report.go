package main

import (
	"github.com/spf13/cobra"

	"repro/results"
	"repro/runner"
)

func (a *app) reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "report SPEC...",
		Short:   "Write the report from the cache, computing nothing; several specs make one report",
		Example: "  repro report nyt10\n  repro report nyt10 nyt13 --out paper",
		Args:    specArgs(true), ValidArgsFunction: completeSpec,
		RunE: func(cmd *cobra.Command, args []string) error {
			var studies []*results.Study
			for _, arg := range args {
				e, err := a.load(arg)
				if err != nil {
					return err
				}
				study, err := runner.Collect(cmd.Context(), e.spec, e.store, e.opts)
				if err != nil {
					return err
				}
				studies = append(studies, study)
			}
			return a.report(cmd.Context(), studies...)
		},
	}
}
