package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"repro/internal/machine"
	"repro/internal/text/table"
	"repro/results"
)

type listedRun struct {
	results.RunInfo
	Spec    string    `json:"spec"`
	Time    time.Time `json:"time"`
	Seconds float64   `json:"seconds"`
	// Folder is that of the spec, where it was recorded, and Files has its data.
	Folder string         `json:"folder,omitempty"`
	Files  []results.File `json:"files,omitempty"`
}

func listRun(h results.Head) listedRun {
	return listedRun{RunInfo: *h.Run, Spec: h.Spec, Time: h.Time, Seconds: h.Seconds, Folder: h.Folder, Files: h.Files}
}

func (a *app) runsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "runs",
		Short:   "List past runs, the newest first",
		Example: examples("repro runs --json"),
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		store, err := a.store()
		if err != nil {
			return err
		}
		heads, err := store.Runs()
		if err != nil {
			return err
		}
		runs := []listedRun{}
		for _, h := range heads {
			runs = append(runs, listRun(h))
		}
		if *asJSON {
			return printJSON(a.stdout, runs)
		}
		return a.printf("%s", cmp.Or(runsTable(runs).Text(), "There is no run in "+store.Path()+".\n"))
	}
	return cmd
}

func runsTable(runs []listedRun) table.Table {
	t := table.Table{
		Header: []string{"Run", "Time", "Spec", "Commit", "Best cell", "AP", "Cells", "Computed", "Failed", "Folder"},
		Words:  5,
	}
	for _, r := range runs {
		spec := r.Spec
		if r.Synthetic {
			spec += " (synthetic)"
		}
		commit := fmt.Sprintf("%.8s", cmp.Or(r.Commit, "–"))
		if r.Dirty {
			commit += machine.DirtyMark
		}
		t.Add(r.ID, r.Time.Local().Format(time.DateTime), spec, commit, r.Best,
			fmt.Sprintf("%.4f", r.AP), fmt.Sprint(r.Cells), fmt.Sprint(r.Computed), fmt.Sprint(r.Failed),
			cmp.Or(r.Folder, "–"))
	}
	return t
}
