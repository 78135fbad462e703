package main

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"repro/results"
	"repro/runner"
)

func (a *app) cacheCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "cache", Short: "Show the cache, reclaim its space, or move results between machines", Example: "  repro cache info\n  repro cache gc --dry-run",
		Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(a.cacheInfoCommand(), a.cacheGCCommand(), a.cacheExportCommand(), a.cacheImportCommand())
	return cmd
}

type cacheInfo struct {
	Path    string `json:"path"`
	Format  int    `json:"format"`
	Bytes   int64  `json:"bytes"`
	Runs    int    `json:"runs"`
	Results int    `json:"results"`
	// Stale results were made by other code than this binary's.
	Stale      int   `json:"stale"`
	StaleBytes int64 `json:"stale_bytes"`
}

func (a *app) cacheInfoCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "info", Short: "Check every entry, and show what the cache holds", Example: "  repro cache info --json", Args: cobra.NoArgs}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		store, err := a.store()
		if err != nil {
			return err
		}
		heads, err := store.Heads()
		if err != nil {
			return err
		}
		info := cacheInfo{Path: store.Path(), Format: store.Format()}
		if info.Bytes, err = sizeOf(store); err != nil {
			return err
		}
		for _, h := range heads {
			if h.Run != nil {
				info.Runs++
			} else if info.Results++; !runner.Current(h) {
				info.Stale, info.StaleBytes = info.Stale+1, info.StaleBytes+int64(h.Bytes)
			}
		}
		if *asJSON {
			return printJSON(a.stdout, info)
		}
		return a.printf("File     %s\nFormat   %d\nSize     %s\nRuns     %d\nResults  %d, of which %d (%s) were made by other code\n",
			info.Path, info.Format, size(info.Bytes), info.Runs, info.Results, info.Stale, size(info.StaleBytes))
	}
	return cmd
}

type collected struct {
	DryRun  bool  `json:"dry_run"`
	Results int   `json:"results"`
	Bytes   int64 `json:"bytes"`
	// FileBytes is the size of the file afterwards.
	FileBytes int64 `json:"file_bytes"`
}

func (a *app) cacheGCCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "gc",
		Short:   "Remove results that other code made, and shrink the file",
		Long:    "Remove results that other code made, and shrink the file. The history stays, and so do the results of each spec's latest run.",
		Example: "  repro cache gc --dry-run\n  repro cache gc --unused-days 30",
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	dryRun := cmd.Flags().Bool("dry-run", false, "only say what would go")
	days := cmd.Flags().Uint16("unused-days", 0, "also remove results that no run has used for this many `days`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		store, err := a.store()
		if err != nil {
			return err
		}
		var unusedSince time.Time
		if cmd.Flags().Changed("unused-days") {
			unusedSince = time.Now().AddDate(0, 0, -int(*days))
		}
		garbage, err := store.Garbage(runner.Current, unusedSince)
		if err == nil && !*dryRun {
			err = store.Remove(garbage)
		}
		if err != nil {
			return err
		}
		c := collected{DryRun: *dryRun, Results: len(garbage)}
		for _, h := range garbage {
			c.Bytes += int64(h.Bytes)
		}
		if c.FileBytes, err = sizeOf(store); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, c)
		}
		verb := map[bool]string{false: "Removed", true: "Would remove"}[*dryRun]
		return a.printf("%s %d results (%s). The file takes %s.\n", verb, c.Results, size(c.Bytes), size(c.FileBytes))
	}
	return cmd
}

func sizeOf(store *results.Store) (int64, error) {
	info, err := os.Stat(store.Path())
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func size(bytes int64) string { return humanize.Bytes(uint64(bytes)) }
