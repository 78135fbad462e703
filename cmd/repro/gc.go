package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"repro/internal/text/table"
	"repro/results"
	"repro/runner"
)

// collected is what `repro cache gc` has removed, or would remove.
type collected struct {
	DryRun  bool  `json:"dry_run"`
	Results int   `json:"results"`
	Bytes   int64 `json:"bytes"`
	// FileBytes is the size of the file afterwards.
	FileBytes int64 `json:"file_bytes"`
	// LostReports has the runs for which `repro report --run` then no longer works.
	LostReports []listedRun `json:"lost_reports"`
	// JobFolders counts the folders with the logs and the saved files of commands.
	JobFolders     int   `json:"job_folders"`
	JobFolderBytes int64 `json:"job_folder_bytes"`
}

func (a *app) cacheGCCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gc",
		Short: "Remove results that other code made, and shrink the file",
		Long: "Remove results that other code made, and shrink the file. The history stays, and so do the results\n" +
			"of each spec's latest run. It lists the earlier runs that lose their report; --dry-run shows them first.\n\n" +
			"The log and the saved files of a command go with its result. Those of a job that has failed, or was\n" +
			"stopped or rerun, always go. Those of a job that is running stay.",
		Example: examples("repro cache gc --dry-run", "repro cache gc --unused-days 30"),
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	dryRun := cmd.Flags().Bool("dry-run", false, "only say what would go")
	days := cmd.Flags().Uint16("unused-days", 0, "also remove results that no run has used for this many `days`")
	allFolders := cmd.Flags().Bool("job-folders", false,
		"also remove the logs and saved files, such as checkpoints, of the results that stay")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		store, err := a.store()
		if err != nil {
			return err
		}
		var unusedSince time.Time
		if cmd.Flags().Changed("unused-days") {
			unusedSince = time.Now().AddDate(0, 0, -int(*days))
		}
		c, err := collect(store, unusedSince, runner.FolderSweep{All: *allFolders, DryRun: *dryRun, Warn: a.warn})
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, c)
		}
		return a.printf("%s", c.text())
	}
	return cmd
}

func collect(store *results.Store, unusedSince time.Time, sweep runner.FolderSweep) (collected, error) {
	c := collected{DryRun: sweep.DryRun, LostReports: []listedRun{}}
	garbage, err := store.Garbage(runner.Current, unusedSince)
	if err != nil {
		return c, err
	}
	for _, h := range garbage {
		c.Results++
		c.Bytes += int64(h.Bytes)
	}
	runs, err := store.RunsNeeding(garbage)
	if err != nil {
		return c, err
	}
	for _, h := range runs {
		c.LostReports = append(c.LostReports, listRun(h))
	}
	if !c.DryRun {
		if err := store.Remove(garbage); err != nil {
			return c, err
		}
	}
	sweep.Garbage = garbage
	c.JobFolders, c.JobFolderBytes, err = runner.SweepFolders(store, sweep)
	if err != nil {
		return c, err
	}
	c.FileBytes, err = sizeOf(store)
	return c, err
}

func (c collected) text() string {
	removed, lost := "Removed", "have lost"
	if c.DryRun {
		removed, lost = "Would remove", "would lose"
	}
	text := fmt.Sprintf("%s %d results (%s). The file takes %s.\n",
		removed, c.Results, size(c.Bytes), size(c.FileBytes))
	if c.JobFolders > 0 {
		text += fmt.Sprintf("%s %d job folders (%s), with the logs of commands and what they saved.\n",
			removed, c.JobFolders, size(c.JobFolderBytes))
	}
	if len(c.LostReports) == 0 {
		return text
	}
	t := table.Table{Header: []string{"Run", "Time", "Spec", "Folder"}, Words: 4}
	for _, run := range c.LostReports {
		t.Add(run.ID, run.Time.Local().Format(time.DateTime), run.Spec, cmp.Or(run.Folder, "–"))
	}
	return text + fmt.Sprintf("\nThese runs %s their report. Their metrics stay, for `repro diff`.\n", lost) + t.Text()
}
