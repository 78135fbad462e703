package results

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/internal/job/choose"
)

// A bundle of the first release has only jobs and their results. This file makes a run of them,
// with a cell for each fit. The run is like one of that release's, and oldrun.go completes it.

const inferredGap = "The bundle holds no spec, so this report has no claims, titles, labels or published values. " +
	"It has a cell for each distinct fit, named after its job, and shows parameters that the folds chose " +
	"as if they were given. Its intervals come from 1,000 draws, and its main θ is the highest."

// These settings of the lost spec are taken to be the defaults of that release.
const (
	usualFolds     = 5
	usualResamples = 1000
)

// inferRecord takes the entries in the bundle's order: the descriptions of the data, and then each cell's jobs.
func inferRecord(entries []*Entry) (record, error) {
	entries = distinct(entries)
	parts := groupByData(entries)
	if len(parts) == 0 {
		return record{}, errors.New("it holds no fit")
	}
	first := entries[0]
	m := Manifest{Format: fileFormat, Seed: first.Job.Seed}
	var kinds []string
	for _, e := range entries {
		if e.Job.Kind != job.Read {
			m.Jobs = append(m.Jobs, JobRecord{
				Kind: e.Job.Kind, Model: e.Job.Model, Theta: e.Job.Theta, Rank: e.Job.Rank, Fold: e.Job.Fold,
				Key: e.Key, Cached: true, Seconds: e.Seconds, Arithmetic: e.Arithmetic,
			})
		}
		m.Code = append(m.Code, e.Job.Code...)
		kinds = append(kinds, e.Arithmetic)
	}
	m.Code = sortedCode(m.Code)
	m.Arithmetic = strings.Join(slices.Compact(slices.Sorted(slices.Values(kinds))), ", ")

	m.Spec = experiments.Spec{Name: first.Spec, Title: first.Spec, Seed: m.Seed}
	for i, part := range parts {
		spec := part.spec()
		prefix := ""
		if len(parts) > 1 {
			prefix = fmt.Sprintf("part%d_", i+1)
			spec.Title = fmt.Sprintf("%s, part %d", spec.Name, i+1)
		}
		m.Fits = append(m.Fits, part.addCells(spec, prefix)...)
		m.Data = append(m.Data, part.files(spec)...)
		m.Spec.Parts = append(m.Spec.Parts, spec)
	}
	if len(parts) == 1 {
		m.Spec = *m.Spec.Parts[0]
	}
	return record{Snapshot: Snapshot{Manifest: m}}, nil
}

// distinct drops repeats, which a bundle has where two parts of a spec share a job.
func distinct(entries []*Entry) []*Entry {
	seen := make(map[Key]bool)
	return slices.DeleteFunc(slices.Clone(entries), func(e *Entry) bool {
		repeated := seen[e.Key]
		seen[e.Key] = true
		return repeated
	})
}

// oldPart has the entries of one data set, which may have been read with and without its NA test bags.
type oldPart struct {
	reads, fits []*Entry
	// trials has the folds and the paths.
	trials map[Key]*Entry
	cv     experiments.CV
}

// groupByData returns the parts that have a fit.
func groupByData(entries []*Entry) (parts []*oldPart) {
	for _, e := range entries {
		if e.Job.Kind == job.Read {
			if e.Result.Data == nil {
				continue
			}
			i := slices.IndexFunc(parts, func(p *oldPart) bool { return sameFiles(p.reads[0].Job, e.Job) })
			if i < 0 {
				i = len(parts)
				parts = append(parts, &oldPart{trials: make(map[Key]*Entry)})
			}
			parts[i].reads = append(parts[i].reads, e)
			continue
		}
		// A fold has no test split, so several parts may have it.
		for _, part := range parts {
			if part.readOf(e.Job) != nil {
				part.add(e)
			}
		}
	}
	return slices.DeleteFunc(parts, func(p *oldPart) bool { return len(p.fits) == 0 })
}

// sameFiles reports whether two Reads differ at most in the NA test bags that they keep.
func sameFiles(a, b *job.Job) bool {
	alike := func(x, y job.Setting) bool { return x == y || x.Name == "negatives.test" && y.Name == x.Name }
	return a.Seed == b.Seed && slices.EqualFunc(a.Params, b.Params, alike)
}

// readOf returns the part's description of a job's data, or nil.
func (p *oldPart) readOf(j *job.Job) *Entry {
	for _, read := range p.reads {
		data := read.Result.Data
		sameTest := j.Kind == job.Fold || j.Test == data.Test.Digest
		if j.Seed == read.Job.Seed && j.Train == data.Train.Digest && sameTest {
			return read
		}
	}
	return nil
}

// add files a job, and learns from it what it can of [cv].
func (p *oldPart) add(e *Entry) {
	j := e.Job
	if j.Kind == job.Fit {
		p.fits = append(p.fits, e)
		return
	}
	p.trials[e.Key] = e
	p.cv = experiments.CV{
		Folds:     cmp.Or(p.cv.Folds, j.Folds),
		Criterion: cmp.Or(p.cv.Criterion, j.Criterion),
		Steps:     cmp.Or(p.cv.Steps, j.Steps),
		MaxRank:   cmp.Or(p.cv.MaxRank, j.MaxRank),
	}
}

// option returns a setting of a Read, which that release kept by its key under [dataset].
func option(read *Entry, name string) string {
	for _, setting := range read.Job.Params {
		if setting.Name == name {
			return setting.Value
		}
	}
	return ""
}

// spec returns as much of the part's spec as a report needs, without its cells.
func (p *oldPart) spec() *experiments.Spec {
	read := p.reads[0]
	spec := &experiments.Spec{Name: read.Spec, Title: read.Spec, Seed: read.Job.Seed, CV: p.cv}
	spec.CV.Folds = cmp.Or(p.cv.Folds, usualFolds)
	spec.Report.Resamples = usualResamples
	d := &spec.Dataset
	d.Format = dataset.Format(option(read, "format"))
	d.Negatives.Train = option(read, "negatives.train") == "keep"
	d.Negatives.Test = option(read, "negatives.test") == "keep"
	for _, setting := range read.Job.Params {
		switch split, only, _ := strings.Cut(setting.Name, " "); split {
		case "train":
			d.Train = append(d.Train, inputOf(read, setting.Value, only))
		case "test":
			d.Test = append(d.Test, inputOf(read, setting.Value, only))
		}
	}
	return spec
}

// inputOf finds the path that goes with a checksum.
func inputOf(e *Entry, checksum, only string) experiments.Input {
	input := experiments.Input{File: experiments.File{SHA256: checksum}, Only: dataset.Kind(only)}
	if i := slices.IndexFunc(e.Files, func(f File) bool { return f.SHA256 == checksum }); i >= 0 {
		input.Path = e.Files[i].Path
	}
	return input
}

// files lists the part's data files, and then its files of predictions.
func (p *oldPart) files(spec *experiments.Spec) (files []File) {
	inputs := slices.Concat(spec.Dataset.Train, spec.Dataset.Test)
	listed := make(map[string]bool)
	for _, fit := range p.fits {
		name := fit.Job.Model
		if e := spec.Externals[name]; e != nil && e.Predictions != nil && !listed[name] {
			listed[name] = true
			inputs = append(inputs, *e.Predictions)
		}
	}
	for _, input := range inputs {
		files = append(files, File{Path: input.Path, SHA256: input.SHA256})
	}
	return files
}

// addCells gives the spec a cell for each fit, and returns their keys.
func (p *oldPart) addCells(spec *experiments.Spec, prefix string) (keys []FitKeys) {
	spec.Externals = make(map[string]*experiments.External)
	for _, fit := range p.fits {
		j, read := fit.Job, p.readOf(fit.Job)
		cell := cellOf(j)
		cell.Model = experiments.Model{Name: j.Model, Ranked: j.Rank > 0}
		cell.TestNegatives = option(read, "negatives.test") == "keep"
		cell.Varied = p.varied(j)
		if p.estimated(cell, spec.CV, fit, read) {
			cell.Rank = experiments.Rank{Estimated: true}
		}
		cell.ID = prefix + spec.CellID(cell)
		spec.Cells = append(spec.Cells, cell)
		spec.Report.Theta = max(spec.Report.Theta, cell.Theta)
		if j.External != nil {
			spec.Externals[j.Model] = externalOf(fit)
		}
		keys = append(keys, FitKeys{ID: cell.ID, Fit: fit.Key, Data: read.Key})
	}
	return keys
}

// varied lists the parameters in which a fit differs from another of its model, at the same θ and condition.
func (p *oldPart) varied(j *job.Job) (varied []job.Setting) {
	for _, setting := range j.Params {
		differs := func(fit *Entry) bool {
			other := fit.Job
			alike := other.Model == j.Model && other.Theta == j.Theta && other.Condition == j.Condition
			return alike && !slices.Contains(other.Params, setting)
		}
		if slices.ContainsFunc(p.fits, differs) {
			varied = append(varied, setting)
		}
	}
	return varied
}

// estimated reports whether the bundle has folds that choose the fit's rank.
func (p *oldPart) estimated(cell experiments.Cell, cv experiments.CV, fit, read *Entry) bool {
	cell.Rank = experiments.Rank{Estimated: true}
	trial := Cell{Cell: cell, Data: read.Result.Data}
	if fit.Job.Rank == 0 || trial.Data == nil || !validSearch(cell, cv) {
		return false
	}
	search := choose.Search{CV: choose.CV(cv), Data: trial.Data, Candidates: cell.Candidates(), EstimateRank: true}
	if _, _, err := trial.restoreChoices(fit, nil, search, p.trials); err != nil {
		return false
	}
	return fit.Job.Rank == max(1, int(math.Round(trial.CV.Mean))) // the rule of that release
}

func externalOf(fit *Entry) *experiments.External {
	covered := fit.Job.External
	e := &experiments.External{Command: covered.Command, TestSet: covered.TestSet}
	if len(covered.Command) == 0 && len(covered.Files) == 1 {
		e.Predictions = new(inputOf(fit, covered.Files[0].Value, ""))
	}
	return e
}
