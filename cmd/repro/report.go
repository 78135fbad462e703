package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"repro/internal/text/naming"
	"repro/reports"
	"repro/results"
	"repro/runner"
)

func (a *app) reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report SPEC... | FILE.results... | --run ID",
		Short: "Write the report of a spec, a past run or a bundle, computing nothing",
		Long: "Write a report from stored results, and compute no job. Several sources make one report.\n\n" +
			"A SPEC needs results that this version's code has made. A past run from `repro runs`, or a bundle\n" +
			"from `repro cache export`, needs no spec and no data, and any version may have made it.\n" +
			"If out/<name> exists, its report goes beside that folder, unless --out names one.",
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
		tellApart(studies)
		a.out = cmp.Or(a.out, sparingFolder(studies))
		return a.report(cmd.Context(), studies...)
	}
	return cmd
}

// tellApart adds its id to the name and the titles of a past run or a bundle that has another source's name.
// It adds its name to the title of a spec that has another's title.
func tellApart(studies []*results.Study) {
	if len(studies) == 1 {
		return
	}
	uses := make(map[string]int)
	for _, study := range studies {
		uses[strings.ToLower(study.Spec.Name)]++
	}
	for _, study := range studies {
		if study.Origin == nil || uses[strings.ToLower(study.Spec.Name)] == 1 {
			continue
		}
		study.Spec.Name += "-" + study.Origin.ID
		for _, part := range study.Studies() {
			part.Spec.Title += " (" + study.Origin.ID + ")"
		}
	}
	var titles []*string
	var names []string
	for _, study := range studies {
		for _, part := range study.Studies() {
			titles = append(titles, &part.Spec.Title)
			names = append(names, study.Spec.Name)
		}
	}
	naming.TellApart(titles, names)
}

// sparingFolder returns the usual output folder. If that exists, results of
// the past get one beside it, so that they never replace those of today.
func sparingFolder(studies []*results.Study) string {
	usual := filepath.Join("out", reports.Name(studies...))
	past := slices.IndexFunc(studies, func(s *results.Study) bool { return s.Origin != nil })
	if past >= 0 && isFolder(usual) {
		return usual + "-" + studies[past].Origin.ID
	}
	return usual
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

var likeARunID = regexp.MustCompile(`^[0-9a-f]{4,8}$`)

func (a *app) storedStudy(ctx context.Context, specOrBundle string) (*results.Study, error) {
	if isBundle(specOrBundle) {
		return results.ReadBundle(specOrBundle, runner.Models())
	}
	e, err := a.load(specOrBundle)
	if err != nil && likeARunID.MatchString(specOrBundle) {
		return nil, fmt.Errorf("%w. For a past run, use `repro report --run %s`", err, specOrBundle)
	} else if err != nil {
		return nil, err
	}
	return runner.Collect(ctx, e.spec, e.store, e.opts)
}

// isBundle goes by a file's first line, since `repro cache export` takes any name. A file
// that is missing or damaged counts if it has the usual ending, so that the error is about a bundle.
func isBundle(path string) bool {
	const mark = "repro results "
	byName := filepath.Ext(path) == ".results"
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a look into a pipe would use it up
		return byName
	}
	file, err := os.Open(path)
	if err != nil {
		return byName
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(mark)))) // the reader meets any error again
	return string(start) == mark || byName
}
