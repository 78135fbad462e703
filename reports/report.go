// Package reports writes tables, figures and the page, from stored results only.
package reports

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"repro/dataset"
	"repro/internal/analysis"
	"repro/internal/figure"
	"repro/internal/outdir"
	"repro/internal/table"
	"repro/results"
)

// Report is one study or several, analysed.
type Report struct {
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
		if slices.ContainsFunc(r.studies, func(a *analysis.Analysis) bool { return strings.EqualFold(a.Spec.Name, study.Spec.Name) }) {
			return nil, fmt.Errorf("two specs of one report are both named %q", study.Spec.Name)
		}
		a, err := analysis.New(ctx, study, r.workers)
		if err != nil {
			return nil, err
		}
		r.studies = append(r.studies, a)
	}
	return r, nil
}

// Name joins the names of the specs.
func (r *Report) Name() string {
	var names []string
	for _, a := range r.studies {
		names = append(names, a.Spec.Name)
	}
	return strings.Join(names, "+")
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
func (r *Report) Write(ctx context.Context, dir string) error {
	figures := r.figures()
	var files []file
	for _, f := range slices.Backward(figures) { // the slowest first
		for _, format := range figure.Formats() {
			files = append(files, file{"figures/" + f.Name + "." + format, func() ([]byte, error) { return f.Render(format) }})
		}
		files = append(files, ready("figures/"+f.Name+".csv", func() []byte { return f.Points().CSV() }))
	}
	files = append(files, file{"report.html", func() ([]byte, error) { return r.page(figures) }})
	for _, t := range append(r.paperTables(), r.comparison()) {
		files = append(files, ready("tables/"+t.Name+".md", t.Markdown), ready("tables/"+t.Name+".tex", t.LaTeX), ready("tables/"+t.Name+".csv", t.CSV))
	}
	for _, t := range []table.Table{r.intervals(), r.differences(), r.relationAPs(), r.claims()} {
		if len(t.Sections) > 0 {
			files = append(files, ready("tables/"+t.Name+".csv", t.CSV))
		}
	}
	for _, a := range r.studies {
		for _, f := range studyFiles(a) {
			if len(r.studies) > 1 {
				f.name = path.Join(a.Spec.Name, f.name)
			}
			files = append(files, f)
		}
	}
	err := outdir.Write(ctx, dir, func(out *outdir.Dir) error {
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(r.workers)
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
	})
	if err != nil {
		return fmt.Errorf("writing the report to %s: %w", dir, err)
	}
	return nil
}

// Print writes the comparison and the verdicts for a terminal.
func (r *Report) Print(w io.Writer) error {
	text := r.comparison().Text()
	for _, a := range r.studies {
		if len(a.Verdicts) > 0 {
			text += "\nClaims on " + table.OneLine(analysis.Title(a.Spec)) + "\n"
		}
		for _, v := range a.Verdicts {
			text += fmt.Sprintf("%-9s  %s (%s)\n", v.Outcome, table.OneLine(v.Text), v.Tally())
		}
	}
	_, err := io.WriteString(w, text)
	return err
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
