package main

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"repro/internal/files/atomicfile"
	"repro/runner"
)

func (a *app) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export SPEC --cell ID",
		Short: "Write a cell's model into a file, for predict",
		Long: "Write a cell's model into <ID>.model in the current folder, " +
			"or into the file or the folder that --out names.",
		Example: examples(
			"repro export gids --cell logistic_theta5",
			"repro export nyt10 --cell drmc-b_theta5_rank37 --out drmc.model"),
		Args:              oneSpec,
		ValidArgsFunction: completeSpec,
	}
	cell := cmd.Flags().String("cell", "", "the cell's `id`, as in metrics.json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		e, err := a.load(args[0])
		if err != nil {
			return err
		}
		if *cell == "" && len(e.spec.Cells) > 1 {
			return errors.New("name a cell with --cell, such as " + e.spec.Cells[0].ID)
		}
		id := cmp.Or(*cell, e.spec.Cells[0].ID)
		file, err := runner.Export(cmd.Context(), e.spec, e.store, e.opts, id)
		if err != nil {
			return err
		}
		path := cmp.Or(a.out, ".")
		if isFolder(path) || strings.HasSuffix(path, "/") {
			path = filepath.Join(path, id+".model")
		}
		if err := atomicfile.Write(path, file); err != nil {
			return err
		}
		return a.printf("Wrote %s (%s).\n", path, size(int64(len(file))))
	}
	return cmd
}
