package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/results"
)

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Compare two runs, each an output folder or an id from `repro runs`",
		Long: "Say what differs between two runs in their spec, data and code, and which metrics have moved.\n\n" +
			"A cell is compared if both runs have scored it on the same bags with the same facts. Bags that name\n" +
			"their entities may have other features, as after a change of dataset.features.",
		Example: examples(
			"repro diff out/before out/after",
			"repro diff 3fa85f64 out/nyt10"),
		Args: cobra.ExactArgs(2),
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
	if isFolder(folderOrID) {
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

func diffText(d results.Diff, synthetic bool) string {
	text := changesText("Spec", d.Spec) +
		changesText("Data files", d.Data) +
		changesText("Code", d.Code) +
		changesText("Cells", d.Cells)
	t := table.Table{Header: []string{"Cell", "Metric", "A", "B", "B − A", "Paired 95% interval"}, Words: 2}
	for _, m := range d.Moved {
		interval := "–"
		if m.Doubt != "" {
			interval = fmt.Sprintf("no interval: %s", m.Doubt)
		} else if m.Interval != nil {
			interval = fmt.Sprintf("[%+.4f, %+.4f]", m.Interval[0], m.Interval[1])
		}
		before, after := fmt.Sprintf("%.4f", m.A), fmt.Sprintf("%.4f", m.B)
		t.Add(m.Cell, m.Metric.String(), before, after, fmt.Sprintf("%+.2g", m.B-m.A), interval)
	}
	switch {
	case d.Compared == 0:
		t.Notes = []string{"No metric was compared, because the runs have no cell in common on the same test set."}
	case len(d.Moved) == 0:
		t.Notes = []string{"No metric moved in the cells that can be compared."}
	case synthetic:
		t.Notes = []string{"The data is synthetic."}
	}
	return text + "\n" + t.Text()
}

func changesText(heading string, changes []string) string {
	if len(changes) == 0 {
		return heading + ": no change\n"
	}
	text := heading + ":\n"
	for _, change := range changes {
		text += "  " + table.OneLine(change) + "\n"
	}
	return text
}
