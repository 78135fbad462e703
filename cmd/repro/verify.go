package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dustin/go-humanize/english"

	"repro/internal/text/table"
	"repro/runner"
)

func (a *app) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify SPEC",
		Short: "Compute cached jobs again, and report any that differ",
		Example: examples(
			"repro verify nyt10",
			"repro verify demo --all"),
		Args:              oneSpec,
		ValidArgsFunction: completeSpec,
	}
	asJSON := jsonFlag(cmd)
	sample := cmd.Flags().Int("sample", 8, "`number` of jobs to draw, each model once before any twice")
	all := cmd.Flags().Bool("all", false, "verify every cached job")
	cmd.MarkFlagsMutuallyExclusive("sample", "all")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *sample < 1 {
			return fmt.Errorf("--sample must be at least 1, not %d", *sample)
		}
		if *all {
			*sample = 0 // which Verify takes to mean every job
		}
		e, err := a.load(args[0])
		if err != nil {
			return err
		}
		jobs, err := runner.Verify(cmd.Context(), e.spec, e.store, e.opts, *sample)
		if err != nil {
			return err
		}
		t, differing := verifyTable(jobs)
		if *asJSON {
			err = printJSON(a.stdout, jobs)
		} else {
			err = a.printf("%s", t.Text())
		}
		if differing > 0 {
			return fmt.Errorf("%w: %d cached jobs are not what a fresh run gives", errMoved, differing)
		}
		return err
	}
	return cmd
}

func verifyTable(jobs []runner.Verified) (t table.Table, differing int) {
	t = table.Table{Header: []string{"Job", "Outcome"}, Words: 2}
	for _, j := range jobs {
		switch {
		case len(j.Differences) > 0:
			t.Add(j.Job, "differs: "+strings.Join(j.Differences, "; "))
			differing++
		case j.Exact:
			t.Add(j.Job, "identical")
		case j.OtherKind:
			t.Add(j.Job, "within tolerance (cached by another kind of CPU or build, so other_cpu applies)")
		default:
			t.Add(j.Job, "within tolerance (cached by another version of Go, so other_cpu does not apply)")
		}
	}
	t.Notes = []string{"", fmt.Sprintf("%s computed again, %d %s.", english.Plural(len(jobs), "job", ""),
		differing, english.PluralWord(differing, "differs", "differ"))}
	return t, differing
}
