package reports

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/reports/internal/outdir"
	"repro/results"
)

// file is an output that is made only when its turn comes.
type file struct {
	name   string
	render func() ([]byte, error)
}

// plainFile is a file whose rendering cannot fail.
func plainFile(name string, render func() []byte) file {
	return file{name: name, render: func() ([]byte, error) { return render(), nil }}
}

func jsonFile[T any](name string, value T) file {
	return file{name: name, render: func() ([]byte, error) {
		text, err := json.MarshalIndent(value, "", "  ")
		return append(text, '\n'), err
	}}
}

// Write fills an output folder, and removes what an earlier report wrote there that this one lacks.
// In a report of several specs, each one's own files go into a folder of its name.
func (r *Report) Write(ctx context.Context, dir string) error {
	_, err := r.write(ctx, dir, "")
	return err
}

// write is Write with a hash of the report's inputs, which goes into the receipt. It returns what Print would write.
func (r *Report) write(ctx context.Context, dir, inputs string) (summary string, err error) {
	var inspections []*inspection
	for _, a := range r.studies {
		in, err := inspect(ctx, a, r.workers)
		if err != nil {
			return "", err
		}
		inspections = append(inspections, in)
	}
	all := exhibits{tables: r.tables(), figures: r.figures()}
	ofFonts := fontWarnings(all.figures)
	summary = r.summary(ofFonts)
	isUnread := func(in *inspection) bool { return in.unread != nil }
	if ofFonts != nil || slices.ContainsFunc(inspections, isUnread) {
		inputs = "" // so that the report is written again, by when the font or the file may be there
	}
	files := r.files(all, inspections)
	err = outdir.Write(ctx, dir, func(out *outdir.Dir) error {
		if err := put(ctx, out, r.workers, files); err != nil {
			return err
		}
		return finish(ctx, out, r.whole, receipt{Inputs: inputs, Files: out.Written(), Summary: summary})
	})
	if err != nil {
		return "", fmt.Errorf("writing the report to %s: %w", dir, err)
	}
	return summary, nil
}

// files lists all but the manifests and the receipt. The slowest come first, so that the workers end together.
func (r *Report) files(all exhibits, inspections []*inspection) (files []file) {
	for _, e := range slices.Backward(all.figures) {
		f := e.content
		stem := "figures/" + f.Name + "."
		for _, format := range figure.Formats() {
			files = append(files, file{name: stem + format, render: func() ([]byte, error) { return f.Render(format) }})
		}
		files = append(files, plainFile(stem+"csv", func() []byte { return f.Points().CSV() }))
	}
	page := func() ([]byte, error) { return r.page(all, inspections) }
	files = append(files, file{name: "report.html", render: page})

	for _, e := range all.tables {
		files = append(files, typeset(e.content)...)
	}
	files = append(files, typeset(r.comparison(false))...)
	ofMistakes := []table.Table{mistakesTable(inspections), confusionTable(inspections)}
	for _, t := range append(r.scriptTables(), ofMistakes...) {
		files = append(files, plainFile("tables/"+t.Name+".csv", t.CSV))
	}

	for _, study := range r.whole {
		for _, f := range studyFiles(study, r.partsOf(study)) {
			f.name = folderOf(study, r.whole) + f.name
			files = append(files, f)
		}
	}
	return files
}

// typeset lists the files of a table that people read.
func typeset(t table.Table) []file {
	stem := "tables/" + t.Name + "."
	return []file{plainFile(stem+"md", t.Markdown), plainFile(stem+"tex", t.LaTeX), plainFile(stem+"csv", t.CSV)}
}

// partsOf returns the analyses of one of the report's whole studies.
func (r *Report) partsOf(study *results.Study) (parts []*analysis.Analysis) {
	for _, a := range r.studies {
		if slices.Contains(study.Studies(), a.Study) {
			parts = append(parts, a)
		}
	}
	return parts
}

// folderOf returns the folder of a study's own files with its slash, or "" if the study is the only one.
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
