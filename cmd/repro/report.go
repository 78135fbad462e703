package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"repro/results"
	"repro/runner"
)

func (a *app) reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report SPEC... | FILE.results... | --run ID",
		Short: "Write the report of a spec, a past run or a bundle, computing nothing",
		Long: "Write a report from stored results, and compute no job. Several sources make one report.\n\n" +
			"A SPEC needs results that this version's code has made. A past run from `repro runs`, or a bundle\n" +
			"from `repro cache export`, needs no spec and no data, and any version may have made it.",
		Example: examples(
			"repro report nyt10",
			"repro report nyt10 nyt13 --out paper",
			"repro report --run 3fa85f64 --out last-year",
			"repro report theirs.results"),
		ValidArgsFunction: completeSpec,
	}
	runs := cmd.Flags().StringArray("run", nil, "report the past run whose `id` starts so; can be repeated")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args)+len(*runs) == 0 {
			return errors.New("report takes a SPEC, a bundle or --run ID; see `repro help report`")
		}
		studies, err := a.storedStudies(cmd.Context(), args, *runs)
		if err != nil {
			return err
		}
		return a.report(cmd.Context(), studies...)
	}
	return cmd
}

// storedStudies returns the results of some specs and bundles, and then those of some past runs.
func (a *app) storedStudies(ctx context.Context, args, runs []string) (studies []*results.Study, err error) {
	isSpec := func(arg string) bool { return !isBundle(arg) }
	if len(a.overrides) > 0 && !slices.ContainsFunc(args, isSpec) {
		return nil, errors.New("--set changes a spec, but a past run or a bundle is reported as it was")
	}
	for _, arg := range args {
		study, err := a.storedStudy(ctx, arg)
		if err != nil {
			return nil, err
		}
		studies = append(studies, study)
	}
	for _, id := range runs {
		store, err := a.store()
		if err != nil {
			return nil, err
		}
		study, err := store.Study(id, runner.Models())
		if err != nil {
			return nil, err
		}
		studies = append(studies, study)
	}
	return studies, nil
}

func (a *app) storedStudy(ctx context.Context, specOrBundle string) (*results.Study, error) {
	if isBundle(specOrBundle) {
		return results.ReadBundle(specOrBundle, runner.Models())
	}
	e, err := a.load(specOrBundle)
	if err != nil {
		return nil, err
	}
	return runner.Collect(ctx, e.spec, e.store, e.opts)
}

// isBundle goes by a file's first line, since `repro cache export` takes any name. A file
// that is missing or damaged counts if it has the usual ending, so that the error is about a bundle.
func isBundle(path string) bool {
	const mark = "repro results "
	file, err := os.Open(path)
	if err != nil {
		return filepath.Ext(path) == ".results"
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(mark)))) // the reader meets any error again
	return string(start) == mark || filepath.Ext(path) == ".results"
}
