package reports

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"repro/reports/internal/outdir"
	"repro/results"
)

const receiptName = ".repro-report"

// receipt lets a later call see that the folder has its report already.
type receipt struct {
	// Inputs is a hash of all that the report was made from.
	Inputs  string   `json:"inputs"`
	Files   []string `json:"files"`
	Summary string   `json:"summary"`
}

// Name joins the names of the studies' specs.
func Name(studies ...*results.Study) string {
	var names []string
	for _, study := range studies {
		names = append(names, study.Spec.Name)
	}
	return strings.Join(names, "+")
}

// Publish is New, Write and Print; summary may be io.Discard. If this very program has written the same
// results into dir before, and every file is as it left it, it renews only the manifests.
func Publish(ctx context.Context, dir string, workers int, summary io.Writer, studies ...*results.Study) error {
	inputs := hashInputs(studies)
	if last, ok := readReceipt(dir); ok && inputs != "" && last.Inputs == inputs {
		err := renew(ctx, dir, studies, last)
		if err == nil {
			_, err = io.WriteString(summary, last.Summary)
			return err
		}
		if !errors.Is(err, errChanged) {
			return err
		}
	}
	r, err := New(ctx, workers, studies...)
	if err != nil {
		return err
	}
	text, err := r.write(ctx, dir, inputs)
	if err != nil {
		return err
	}
	_, err = io.WriteString(summary, text)
	return err
}

func readReceipt(dir string) (last receipt, ok bool) {
	text, err := os.ReadFile(filepath.Join(dir, receiptName))
	if err == nil {
		err = json.Unmarshal(text, &last)
	}
	return last, err == nil
}

var errChanged = errors.New("a file has changed")

// renew keeps the files that a receipt lists, and writes the manifests again.
// It returns errChanged if one of those files is no longer as it was written.
func renew(ctx context.Context, dir string, studies []*results.Study, last receipt) error {
	return outdir.Write(ctx, dir, func(out *outdir.Dir) error {
		if !out.Keep(last.Files) {
			return errChanged
		}
		return finish(ctx, out, studies, last)
	})
}

// finish writes the files that differ from run to run, and the receipt for the others.
func finish(ctx context.Context, out *outdir.Dir, studies []*results.Study, done receipt) error {
	files := []file{jsonFile(receiptName, done)}
	for _, study := range studies {
		files = append(files, jsonFile(folderOf(study, studies)+"manifest.json", study.Manifest()))
	}
	return put(ctx, out, 1, files)
}
