// Package reports writes tables, figures and the page, from stored results only.
package reports

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"repro/dataset"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/reports/internal/outdir"
	"repro/results"
)

// Report is one study or several, analysed.
type Report struct {
	// whole has the studies as given, and studies the analysis of each of their parts.
	whole   []*results.Study
	studies []*analysis.Analysis
	workers int
}

// New bootstraps the studies and judges their claims, on the given number of
// workers or, for 0, on all cores. It refuses to compare across test sets.
func New(ctx context.Context, workers int, studies ...*results.Study) (*Report, error) {
	r := &Report{workers: workers}
	if workers <= 0 {
		r.workers = runtime.GOMAXPROCS(0)
	}
	for _, study := range studies {
		if slices.ContainsFunc(r.whole, func(s *results.Study) bool { return strings.EqualFold(s.Spec.Name, study.Spec.Name) }) {
			return nil, fmt.Errorf("two specs of one report are both named %q", study.Spec.Name)
		}
		r.whole = append(r.whole, study)
		for _, part := range study.Studies() {
			a, err := analysis.New(ctx, part, r.workers)
			if err != nil {
				return nil, err
			}
			r.studies = append(r.studies, a)
		}
	}
	return r, nil
}

// file is an output that is made only when its turn comes.
type file struct {
	name   string
	render func() ([]byte, error)
}

func ready(name string, render func() []byte) file {
	return file{name, func() ([]byte, error) { return render(), nil }}
}

func jsonFile[T any](name string, value T) file {
	return file{name, func() ([]byte, error) {
		text, err := json.MarshalIndent(value, "", "  ")
		return append(text, '\n'), err
	}}
}

// Write fills an output folder, and removes what an earlier report wrote there that this one lacks.
// In a report of several specs, each one's own files go into a folder of its name.
func (r *Report) Write(ctx context.Context, dir string) error { return r.write(ctx, dir, "") }

// write takes the hash of the inputs for the receipt.
func (r *Report) write(ctx context.Context, dir, inputs string) error {
	figures := r.figures()
	var files []file
	for _, f := range slices.Backward(figures) { // the slowest first
		for _, format := range figure.Formats() {
			files = append(files, file{"figures/" + f.Name + "." + format, func() ([]byte, error) { return f.Render(format) }})
		}
		files = append(files, ready("figures/"+f.Name+".csv", func() []byte { return f.Points().CSV() }))
	}
	files = append(files, file{"report.html", func() ([]byte, error) { return r.page(figures) }})
	for _, t := range slices.Concat(r.paperTables(), r.furtherTables(), []table.Table{r.comparison()}) {
		files = append(files, ready("tables/"+t.Name+".md", t.Markdown), ready("tables/"+t.Name+".tex", t.LaTeX), ready("tables/"+t.Name+".csv", t.CSV))
	}
	for _, t := range []table.Table{r.intervals(), r.differences(), r.relationAPs(), r.claims(), r.candidates()} {
		if len(t.Sections) > 0 {
			files = append(files, ready("tables/"+t.Name+".csv", t.CSV))
		}
	}
	for _, study := range r.whole {
		parts := slices.DeleteFunc(slices.Clone(r.studies), func(a *analysis.Analysis) bool { return !slices.Contains(study.Studies(), a.Study) })
		for _, f := range studyFiles(study, parts) {
			files = append(files, file{folderOf(study, r.whole) + f.name, f.render})
		}
	}
	err := outdir.Write(ctx, dir, func(out *outdir.Dir) error {
		if err := put(ctx, out, r.workers, files); err != nil {
			return err
		}
		return finish(ctx, out, r.whole, receipt{inputs, out.Written(), r.summary()})
	})
	if err != nil {
		return fmt.Errorf("writing the report to %s: %w", dir, err)
	}
	return nil
}

// folderOf returns that of a study's own files, with its slash.
func folderOf(study *results.Study, all []*results.Study) string {
	if len(all) == 1 {
		return ""
	}
	return study.Spec.Name + "/"
}

func put(ctx context.Context, out *outdir.Dir, workers int, files []file) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for _, f := range files {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			data, err := f.render()
			if err != nil {
				return fmt.Errorf("%s: %w", f.name, err)
			}
			return out.Put(f.name, data)
		})
	}
	return group.Wait()
}

// Print writes the comparison and the verdicts for a terminal.
func (r *Report) Print(w io.Writer) error {
	_, err := io.WriteString(w, r.summary())
	return err
}

func (r *Report) summary() string {
	text := r.comparison().Text()
	for _, a := range r.studies {
		if len(a.Verdicts) > 0 {
			text += "\nClaims on " + table.OneLine(analysis.Title(a.Spec)) + "\n"
		}
		for _, v := range a.Verdicts {
			text += fmt.Sprintf("%-9s  %s (%s)\n", v.Outcome, table.OneLine(v.Text), v.Tally())
		}
	}
	return text
}

// notes has what a reader must know of the data of some studies.
func notes(studies ...*analysis.Analysis) (notes []string) {
	for _, a := range studies {
		own := a.Spec.Notes
		if a.Spec.Dataset.Format == dataset.Synthetic {
			own = append([]string{"The data is synthetic, so these numbers say nothing about real text."}, own...)
		}
		for _, note := range own {
			if len(studies) > 1 {
				note = analysis.Title(a.Spec) + ": " + note
			}
			notes = append(notes, note)
		}
	}
	return notes
}
