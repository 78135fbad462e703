package runner

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/files/datafile"
	"repro/internal/job"
	"repro/internal/settings/param"
	"repro/results"
)

// source is a spec's data. Its files are read only if a job needs them.
type source struct {
	spec   *experiments.Spec
	finder datafile.Finder
	inputs []experiments.Input
	// files has the checksum of each input, and then of each file of predictions.
	files  []results.File
	corpus *dataset.Corpus
	// missing finds the checksum of a file that is neither on disk nor pinned.
	missing func(*source, datafile.File) (string, error)
}

func newSource(spec *experiments.Spec, opts Options, missing func(*source, datafile.File) (string, error)) (*source, error) {
	s := &source{
		spec: spec, inputs: slices.Concat(spec.Dataset.Train, spec.Dataset.Test), missing: missing,
		finder: datafile.Finder{SpecDir: filepath.Dir(spec.Path), DataDir: opts.DataDir, Pause: time.Second},
	}
	if opts.Progress != nil {
		s.finder.Progress = opts.Progress.Download
	}
	for _, input := range s.inputs {
		if _, err := s.checksum(input.File); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// fetchingSource downloads the files whose checksums it cannot know otherwise.
func fetchingSource(ctx context.Context, spec *experiments.Spec, opts Options) (*source, error) {
	return newSource(spec, opts, func(s *source, file datafile.File) (string, error) {
		found, err := s.finder.Fetch(ctx, file)
		return found.SHA256, err
	})
}

// checksum finds a file's SHA-256, on disk or else from its pin, and adds it to s.files.
func (s *source) checksum(file datafile.File) (string, error) {
	found, err := s.finder.Find(file)
	if errors.Is(err, fs.ErrNotExist) {
		if found.SHA256, err = file.SHA256, nil; found.SHA256 == "" {
			found.SHA256, err = s.missing(s, file)
		}
	}
	s.files = append(s.files, results.File{Path: file.Path, SHA256: found.SHA256})
	return found.SHA256, err
}

// options lists the settings that shape the bags, apart from the files' content.
func (s *source) options(keep dataset.Negatives) []job.Setting {
	d := s.spec.Dataset
	word := map[bool]string{false: "drop", true: "keep"}
	options := []job.Setting{
		{Name: "format", Value: string(d.Format)}, {Name: "holdout", Value: param.Format(d.Holdout)},
		{Name: "negatives.train", Value: word[keep.Train]}, {Name: "negatives.test", Value: word[keep.Test]},
		{Name: "relations", Value: fmt.Sprintf("%q", d.Relations)}, {Name: "shape", Value: fmt.Sprint(d.Shape)},
		{Name: "encoding", Value: d.Encoding},
	}
	if d.Format == dataset.Synthetic {
		for _, field := range param.Fields(d.Generator) {
			options = append(options, job.Setting{Name: "synthetic." + field.Name, Value: field.Default})
		}
	}
	if d.Format.HasRows() {
		for _, field := range param.Fields(d.Rows.Extractor) {
			options = append(options, job.Setting{Name: "features." + field.Name, Value: field.Default})
		}
		options = append(options,
			job.Setting{Name: "na", Value: fmt.Sprintf("%q", d.Rows.NA)}, job.Setting{Name: "separator", Value: d.Rows.Separator},
			job.Setting{Name: "feature_separator", Value: d.Rows.FeatureSeparator})
		for _, c := range d.Rows.Columns {
			options = append(options, job.Setting{Name: "columns." + string(c.Role), Value: fmt.Sprintf("%q %d", c.Name, c.Place)})
		}
	}
	return options
}

// readJob is the job that describes the data. File names are no part of it.
func (s *source) readJob(keep dataset.Negatives, code []job.Setting) job.Job {
	j := job.Job{Kind: job.Read, Params: s.options(keep), Seed: s.spec.Seed, Code: code}
	for i, input := range s.inputs {
		split := "train"
		if i >= len(s.spec.Dataset.Train) {
			split = "test"
		}
		j.Params = append(j.Params, job.Setting{Name: split + " " + string(input.Only), Value: s.files[i].SHA256})
	}
	return j
}

// load reads the files once, downloading those that are missing.
func (s *source) load(ctx context.Context, keep dataset.Negatives) (*job.Corpus, error) {
	if s.corpus == nil {
		if err := s.read(ctx); err != nil {
			return nil, err
		}
	}
	corpus, err := job.NewCorpus(s.corpus, keep)
	if err != nil {
		return nil, fmt.Errorf("the data of %s: %w", s.spec.Name, err)
	}
	return corpus, nil
}

// located fetches the files, and says how to read them from the paths that place gives them.
func (s *source) located(ctx context.Context, place func(path, checksum string) (string, error)) (dataset.Source, error) {
	var inputs []dataset.Input
	for i, input := range s.inputs {
		found, err := s.finder.Fetch(ctx, input.File)
		if err == nil {
			found.Path, err = place(found.Path, s.files[i].SHA256)
		}
		if err != nil {
			return dataset.Source{}, err
		}
		inputs = append(inputs, dataset.Input{Path: found.Path, Only: input.Only})
	}
	d := s.spec.Dataset
	return dataset.Source{
		Format: d.Format, Encoding: d.Encoding, Train: inputs[:len(d.Train)], Test: inputs[len(d.Train):], Holdout: d.Holdout,
		Relations: d.Relations, Shape: d.Shape, Rows: d.Rows, Generator: d.Generator, Seed: s.spec.Seed,
	}, nil
}

func (s *source) read(ctx context.Context) error {
	located, err := s.located(ctx, func(path, _ string) (string, error) { return path, nil })
	if err != nil {
		return err
	}
	corpus, err := dataset.Load(located)
	if err != nil {
		return err
	}
	// The keys were made from the checksums, so those must be of what was read.
	for i, input := range s.inputs {
		if found, err := s.finder.Find(input.File); err != nil || found.SHA256 != s.files[i].SHA256 {
			return fmt.Errorf("%s changed while it was being read; run again", input.Path)
		}
	}
	s.corpus = corpus
	return nil
}
