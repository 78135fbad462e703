package reports

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"repro/internal/machine"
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

// Publish is New, Write and Print. If this very program has written the same
// results into dir before, and every file is as it left it, it renews only the manifests.
func Publish(ctx context.Context, dir string, workers int, summary io.Writer, studies ...*results.Study) error {
	var last receipt
	inputs := hashInputs(studies)
	if text, err := os.ReadFile(filepath.Join(dir, receiptName)); err == nil && json.Unmarshal(text, &last) == nil && inputs != "" && last.Inputs == inputs {
		errChanged := errors.New("a file has changed")
		err := outdir.Write(ctx, dir, func(out *outdir.Dir) error {
			if !out.Keep(last.Files) {
				return errChanged
			}
			return finish(ctx, out, studies, last)
		})
		if err == nil {
			_, err = io.WriteString(summary, last.Summary)
		}
		if !errors.Is(err, errChanged) {
			return err
		}
	}
	r, err := New(ctx, workers, studies...)
	if err != nil {
		return err
	}
	if err := r.write(ctx, dir, inputs); err != nil {
		return err
	}
	return r.Print(summary)
}

// finish writes the files that differ from run to run, and the receipt for the others.
func finish(ctx context.Context, out *outdir.Dir, studies []*results.Study, done receipt) error {
	files := []file{jsonFile(receiptName, done)}
	for _, study := range studies {
		files = append(files, jsonFile(folderOf(study, studies)+"manifest.json", study.Manifest()))
	}
	return put(ctx, out, 1, files)
}

// hashInputs returns "" if it cannot tell.
func hashInputs(studies []*results.Study) string {
	hash := sha256.New()
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	program, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer program.Close()
	_, err = io.Copy(hash, program)
	encoder := json.NewEncoder(hash)
	err = errors.Join(err, encoder.Encode(machine.CPU()+machine.Arithmetic()))
	for _, study := range studies {
		manifest := study.Manifest()
		manifest.Jobs = nil
		err = errors.Join(err, encoder.Encode(manifest), encoder.Encode(study.Metrics()), encoder.Encode(study.Warnings()))
		for _, j := range study.Jobs {
			err = errors.Join(err, encoder.Encode(j.Key), encoder.Encode(j.Error))
		}
		// Equal keys may hold other bits, if another kind of CPU has made them.
		var scores []byte
		for _, c := range study.Cells {
			err = errors.Join(err, encoder.Encode(c.Varied), encoder.Encode(c.Model.Label), encoder.Encode(c.Model.WinnersOnly), encoder.Encode(c.Model.Style))
			if scores = scores[:0]; c.Fit != nil {
				for _, p := range c.Fit.Outputs {
					scores = binary.LittleEndian.AppendUint64(scores, math.Float64bits(p.Score))
				}
			}
			hash.Write(scores)
		}
	}
	if err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}
