package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/results"
)

type listedRun struct {
	results.RunInfo
	Spec    string    `json:"spec"`
	Time    time.Time `json:"time"`
	Seconds float64   `json:"seconds"`
}

func (a *app) runsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "runs", Short: "List past runs, the newest first", Example: "  repro runs --json", Args: cobra.NoArgs}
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
		t := table.Table{Header: []string{"Run", "Time", "Spec", "Commit", "Best cell", "AP", "Cells", "Computed", "Failed"}, Words: 5}
		for _, h := range heads {
			runs = append(runs, listedRun{*h.Run, h.Spec, h.Time, h.Seconds})
			if h.Run.Synthetic {
				h.Spec += " (synthetic)"
			}
			t.Add(h.Run.ID, h.Time.Local().Format(time.DateTime), h.Spec, fmt.Sprintf("%.8s", cmp.Or(h.Run.Commit, "–")), h.Run.Best,
				fmt.Sprintf("%.4f", h.Run.AP), fmt.Sprint(h.Run.Cells), fmt.Sprint(h.Run.Computed), fmt.Sprint(h.Run.Failed))
		}
		if *asJSON {
			return printJSON(a.stdout, runs)
		}
		return a.printf("%s", cmp.Or(t.Text(), "There is no run in "+store.Path()+".\n"))
	}
	return cmd
}
