package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/results"
)

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "diff A B",
		Short:   "Compare two runs, each an output folder or an id from `repro runs`",
		Example: "  repro diff out/before out/after\n  repro diff 3fa85f64 out/nyt10",
		Args:    cobra.ExactArgs(2),
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		before, err := a.past(args[0])
		if err != nil {
			return err
		}
		after, err := a.past(args[1])
		if err != nil {
			return err
		}
		diff := results.Compare(before, after)
		if *asJSON {
			return printJSON(a.stdout, diff)
		}
		return a.printf("%s", diffText(diff, before.Metrics.Synthetic || after.Metrics.Synthetic))
	}
	return cmd
}

func (a *app) past(folderOrID string) (results.Past, error) {
	if info, err := os.Stat(folderOrID); err == nil && info.IsDir() {
		return results.PastFolder(folderOrID)
	}
	store, err := a.store()
	if err != nil {
		return results.Past{}, err
	}
	past, err := store.PastRun(folderOrID)
	if err != nil {
		return past, fmt.Errorf("%s is not a folder, and %w", folderOrID, err)
	}
	return past, nil
}

func diffText(d results.Diff, synthetic bool) (text string) {
	for _, part := range []struct {
		name    string
		changes []string
	}{{"Spec", d.Spec}, {"Data files", d.Data}, {"Code", d.Code}, {"Cells", d.Cells}} {
		if text += part.name + ":"; len(part.changes) == 0 {
			text += " no change"
		}
		for _, change := range part.changes {
			text += "\n  " + table.OneLine(change)
		}
		text += "\n"
	}
	t := table.Table{Header: []string{"Cell", "Metric", "A", "B", "B − A", "Paired 95% interval"}, Words: 2}
	for _, m := range d.Moved {
		interval := "–"
		if m.Interval != nil {
			interval = fmt.Sprintf("[%+.4f, %+.4f]", m.Interval[0], m.Interval[1])
		}
		t.Add(m.Cell, m.Metric.String(), fmt.Sprintf("%.4f", m.A), fmt.Sprintf("%.4f", m.B), fmt.Sprintf("%+.2g", m.B-m.A), interval)
	}
	if len(d.Moved) == 0 {
		t.Notes = []string{"No metric moved in the cells that can be compared."}
	} else if synthetic {
		t.Notes = []string{"The data is synthetic."}
	}
	return text + "\n" + t.Text()
}
