package main

import (
	"errors"
	"io/fs"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"repro/results"
	"repro/runner"
)

func (a *app) cacheCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "cache",
		Short:   "Show the cache, reclaim its space, or move results between machines",
		Example: examples("repro cache info", "repro cache gc --dry-run"),
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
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
	cmd := &cobra.Command{
		Use:     "info",
		Short:   "Check every entry, and show what the cache holds",
		Example: examples("repro cache info --json"),
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		store, err := a.store()
		if err != nil {
			return err
		}
		info, err := inspect(store)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, info)
		}
		return a.printf("File     %s\nFormat   %d\nSize     %s\nRuns     %d\n"+
			"Results  %d, of which %d (%s) were made by other code\n",
			info.Path, info.Format, size(info.Bytes), info.Runs, info.Results, info.Stale, size(info.StaleBytes))
	}
	return cmd
}

func inspect(store *results.Store) (cacheInfo, error) {
	info := cacheInfo{Path: store.Path(), Format: store.Format()}
	heads, err := store.Heads()
	if err != nil {
		return info, err
	}
	for _, h := range heads {
		if h.Run != nil {
			info.Runs++
			continue
		}
		info.Results++
		if !runner.Current(h) {
			info.Stale++
			info.StaleBytes += int64(h.Bytes)
		}
	}
	info.Bytes, err = sizeOf(store)
	return info, err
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
