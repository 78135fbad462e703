package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"repro/experiments"
	"repro/internal/text/suggest"
	"repro/internal/text/table"
	"repro/runner"
)

func (a *app) logsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "logs SPEC",
		Short: "List the folders that have the logs of a spec's commands, and the files that they saved",
		Long: "List the folder of each job that a command of the spec has started. It has the command's output\n" +
			"in log.txt, which grows while the job runs, and whatever the command saved there, such as a checkpoint.",
		Example: examples(
			"repro logs mine.toml",
			"repro logs mine.toml --cell mine_theta5 --json"),
		Args:              oneSpec,
		ValidArgsFunction: completeSpec,
	}
	asJSON := jsonFlag(cmd)
	cell := cmd.Flags().String("cell", "", "only the cell of this `id`, as in metrics.json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		e, err := a.load(args[0])
		if err != nil {
			return err
		}
		if err := checkCommandCell(e.spec, *cell); err != nil {
			return err
		}
		folders, err := runner.JobFolders(cmd.Context(), e.spec, e.store, e.opts)
		if err != nil {
			return err
		}
		folders = slices.DeleteFunc(folders, func(f runner.JobFolder) bool { return *cell != "" && f.Cell != *cell })
		if *asJSON {
			return printJSON(a.stdout, folders)
		}
		if len(folders) == 0 {
			return a.printf("There is no job folder: no such job has run with the cache %s, or gc has removed it.\n",
				e.store.Path())
		}
		return a.printf("%s", foldersTable(folders).Text())
	}
	return cmd
}

// checkCommandCell refuses a spec without commands, and an id that is not empty and is not that of a command's cell.
func checkCommandCell(spec *experiments.Spec, id string) error {
	var ids []string
	for _, part := range spec.Studies() {
		for _, c := range part.Cells {
			if c.Model.External != nil && c.Model.External.Command != nil {
				ids = append(ids, c.ID)
			}
		}
	}
	switch {
	case len(ids) == 0:
		return fmt.Errorf("no model in the grid of %s is a command, and only commands have logs", spec.Name)
	case id != "" && !slices.Contains(ids, id):
		return fmt.Errorf("--cell takes the cell of a command: %w", suggest.Unknown("cell", id, ids))
	}
	return nil
}

func foldersTable(folders []runner.JobFolder) table.Table {
	t := table.Table{Header: []string{"Cell", "Job", "Started", "State", "Folder"}, Words: 5}
	for _, f := range folders {
		t.Add(f.Cell, f.Job, f.Started.Local().Format(time.DateTime), string(f.State), f.Folder)
	}
	return t
}
