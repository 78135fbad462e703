package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dustin/go-humanize/english"

	"repro/experiments"
	"repro/internal/files/atomicfile"
	"repro/internal/text/table"
	"repro/reports"
	"repro/results"
	"repro/runner"
)

type checkOptions struct {
	update, subset            bool
	expected, junit, markdown string
}

func (a *app) checkCommand() *cobra.Command {
	var o checkOptions
	cmd := &cobra.Command{
		Use:   "check SPEC",
		Short: "Run what is missing, and compare with the spec's expected metrics",
		Example: examples(
			"repro check demo",
			"repro check mine.toml --update",
			"repro check nyt10 --set 'grid.theta=[5]' --subset --junit check.xml"),
		Args:              oneSpec,
		ValidArgsFunction: completeSpec,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.check(cmd, args[0], o) },
	}
	a.jobFlags(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&o.update, "update", false, "record the metrics as the expected ones")
	flags.BoolVar(&o.subset, "subset", false, "leave the expected cells that this grid lacks alone")
	flags.StringVar(&o.expected, "expected", "", "`file` of expected metrics (default <spec>.expected.json)")
	flags.StringVar(&o.junit, "junit", "", "write the outcome to a JUnit XML `file`")
	flags.StringVar(&o.markdown, "markdown", "", "write the outcome to a Markdown `file`")
	cmd.MarkFlagsMutuallyExclusive("update", "junit")
	cmd.MarkFlagsMutuallyExclusive("update", "markdown")
	return cmd
}

func (a *app) check(cmd *cobra.Command, arg string, o checkOptions) error {
	e, err := a.load(arg)
	if err != nil {
		return err
	}
	if o.update && o.expected == "" && e.spec.Path == "" {
		return fmt.Errorf("the expected metrics of %s are built in; "+
			"name the spec's file, or a file to write with --expected", arg)
	}
	path := cmp.Or(o.expected, e.spec.ExpectedPath())
	var expected results.Metrics
	if !o.update || o.subset { // an update of a subset keeps the file's other cells
		expected, err = o.readExpected(e.spec, path)
		if err != nil {
			return err
		}
	}

	// A run in which some jobs failed still has a study. That can be checked, but must not be recorded.
	study, errRun := runner.Run(cmd.Context(), e.spec, e.store, e.opts)
	if study == nil || errRun != nil && o.update {
		return errRun
	}
	var notices []string
	for _, part := range study.Studies() {
		notices = append(notices, part.Notices...)
	}
	for _, notice := range notices {
		a.warn(notice)
	}
	if o.update {
		return a.updateExpected(path, study, expected.Cells)
	}
	outcome := reports.Check{Spec: e.spec, Cells: study.Check(expected, o.subset)}
	notes := table.Table{Notes: toleranceNotes(outcome.Cells)}
	allNotes := table.Table{Notes: slices.Concat(notices, notes.Notes)} // the terminal has had the notices
	err = errors.Join(
		errRun,
		a.printf("%s%s", notes.Text(), outcome.Text()),
		writeIfNamed(o.junit, outcome.JUnit()),
		writeIfNamed(o.markdown, slices.Concat(outcome.Markdown(), allNotes.Markdown())))
	if outcome.Failures() > 0 {
		return errors.Join(err, fmt.Errorf("%w in %s; if that is intended, record them with --update", errMoved, path))
	}
	return err
}

// updateExpected records a study's metrics, and keeps those of the given cells that the study lacks.
func (a *app) updateExpected(path string, study *results.Study, keep []results.CellMetrics) error {
	if slices.ContainsFunc(study.Jobs, func(j results.JobRecord) bool { return j.Unstored }) {
		return errors.New("nothing is recorded, because a file of a command changed during the run")
	}
	text, err := study.Expected(keep)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(path, text); err != nil {
		return err
	}
	written, err := results.ReadMetrics(path, bytes.NewReader(text))
	if err != nil {
		return err
	}
	notes := table.Table{Notes: kindNotes(written.Cells)}
	cells := english.Plural(len(study.Cells), "cell", "")
	return a.printf("Recorded the metrics of %s in %s.\n%s", cells, path, notes.Text())
}

func (o checkOptions) readExpected(spec *experiments.Spec, path string) (results.Metrics, error) {
	text, err := spec.ReadExpected()
	if o.expected != "" {
		text, err = os.ReadFile(o.expected)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist) && o.update:
		return results.Metrics{}, nil
	case errors.Is(err, fs.ErrNotExist):
		return results.Metrics{}, fmt.Errorf("there are no expected metrics in %s; record them with --update", path)
	case err != nil:
		return results.Metrics{}, err
	}
	return results.ReadMetrics(path, bytes.NewReader(text))
}

func writeIfNamed(path string, data []byte) error {
	if path == "" {
		return nil
	}
	return atomicfile.Write(path, data)
}
