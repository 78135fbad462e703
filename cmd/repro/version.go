package main

import (
	"github.com/spf13/cobra"

	"repro/internal/machine"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and the kind of CPU and build",
		Example: examples("repro version"),
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.printf("repro %s %s\n", machine.Version(), machine.Arithmetic())
		},
	}
}
