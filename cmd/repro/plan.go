package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/runner"
)

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan SPEC",
		Short: "List the jobs, cached or to run, and why",
		Example: examples(
			"repro plan nyt10 --set models.drmc-b.lambda=2",
			"repro plan nyt10 --executor slurm",
			"repro plan mine.toml --cover"),
		Args:              oneSpec,
		ValidArgsFunction: completeSpec,
	}
	a.jobFlags(cmd)
	asJSON := jsonFlag(cmd)
	listCover := cmd.Flags().Bool("cover", false, "list the files that the keys of command models cover")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		e, err := a.load(args[0])
		if err != nil {
			return err
		}
		if *listCover {
			return a.printCover(e, *asJSON)
		}
		if e.opts.Slurm {
			arrays, err := runner.PlanSlurm(cmd.Context(), e.spec, e.store, e.opts)
			if err != nil {
				return err
			}
			if *asJSON {
				return printJSON(a.stdout, arrays)
			}
			return a.printf("%s", submissions(arrays))
		}
		jobs, err := runner.Plan(cmd.Context(), e.spec, e.store, e.opts)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, jobs)
		}
		return a.printf("%s", planTable(jobs).Text())
	}
	return cmd
}

func (a *app) printCover(e experiment, asJSON bool) error {
	files, err := runner.Cover(e.spec, e.opts)
	if err != nil {
		return err
	}
	if asJSON {
		return printJSON(a.stdout, append([]runner.Covered{}, files...))
	}
	t := table.Table{Header: []string{"Model", "File", "Left out"}, Words: 3}
	for _, f := range files {
		if f.InKey {
			t.Add(f.Model, f.Path, "")
		} else {
			t.Add(f.Model, f.Path, "as a command's output")
		}
	}
	return a.printf("%s", cmp.Or(t.Text(), "No command of this spec has a file in its keys.\n"))
}

func planTable(jobs []runner.Planned) table.Table {
	t := table.Table{Header: []string{"Job", "State", "Time", "Reason"}, Words: 4}
	var toRun, unknown int
	var seconds float64
	for _, j := range jobs {
		if j.Cached {
			t.Add(j.Job, "cached", duration(j.Seconds), "")
			continue
		}
		toRun++
		seconds += j.Seconds
		estimate := "~" + duration(j.Seconds)
		if j.Seconds == 0 {
			estimate = "?"
			unknown++
		}
		t.Add(j.Job, "to run", estimate, j.Reason)
	}
	summary := fmt.Sprintf("%d cached, %d to run.", len(jobs)-toRun, toRun)
	if unknown < toRun {
		summary += fmt.Sprintf(" Estimated from earlier runs: %s on one core.", duration(seconds))
	}
	if unknown > 0 {
		summary += fmt.Sprintf(" No earlier run is like %d of them.", unknown)
	}
	t.Notes = []string{"", summary}
	return t
}

func submissions(arrays []runner.Submission) string {
	var text strings.Builder
	tasks := 0
	for _, a := range arrays {
		if a.Later {
			text.WriteString("once their folds are in: ")
		}
		fmt.Fprintln(&text, "sbatch", table.OneLine(strings.Join(a.Options, " ")))
		for number, jobs := range a.Tasks {
			fmt.Fprintf(&text, "  task %d: %s\n", number, table.OneLine(strings.Join(jobs, ", ")))
		}
		tasks += len(a.Tasks)
	}
	fmt.Fprintf(&text, "%s in %s, less any that an earlier run has submitted already.\n",
		english.Plural(tasks, "task", ""), english.Plural(len(arrays), "array", ""))
	return text.String()
}
