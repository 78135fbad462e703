package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"repro/cmd/repro/internal/scaffold"
	"repro/internal/files/atomicfile"
)

func (a *app) initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init TRAIN [[DEV] TEST]",
		Short: "Write a spec for your own data files",
		Long: "Write a spec for your own data files, as experiment.toml or as the file that --out names. " +
			"It detects their format, and shows what it understood: the layout, an example, and the labels. " +
			"Without a test file, 30% of the bags are held out. " +
			"With a dev file, ranks, parameters and thresholds are chosen on it, and not on folds.",
		Example: examples(
			"repro init train.tsv test.tsv && repro run experiment.toml",
			"repro init train.json dev.json test.json",
			"repro init TRAIN_FILE.TXT TEST_FILE_FULL.TXT --set dataset.unit=pair",
			"repro init all.csv --out mine.toml --set dataset.columns.relation=verdict"),
		Args: cobra.RangeArgs(1, 3),
	}
	force := cmd.Flags().Bool("force", false, "replace the spec if it exists")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path := cmp.Or(a.out, ".")
		if filepath.Ext(path) != ".toml" {
			path = filepath.Join(path, "experiment.toml")
		}
		if _, err := os.Lstat(path); err == nil && !*force {
			return fmt.Errorf("%s exists; name another file with --out, or replace it with --force", path)
		}
		text, err := scaffold.Spec(cmd.Context(), path, args, a.overrides, a.stdout)
		if err != nil {
			return err
		}
		if err := atomicfile.Write(path, text); err != nil {
			return err
		}
		return a.printf("Wrote %s. Next:\n  repro run %[1]s\n", path)
	}
	return cmd
}
