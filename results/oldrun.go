package results

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/job"
)

// A run of the first release has only its manifest and its metrics. This file works out the rest of its record.

const (
	ownModelsGap = "The labels of the spec's own models were not recorded, so they go by their names. " +
		"One that left some cells without a score counts as a model that outputs only its winners."
	negativesGap = "Whether the spec chose to drop the NA test bags was not recorded, " +
		"so that is reported as a trap in any case."
)

// inferParts returns the Parts of a record, and what they may have wrong.
func inferParts(
	r record, entries map[Key]*Entry, models []experiments.Model,
) (parts []partRecord, gaps []string, err error) {
	old := oldRun{fits: make(map[string]FitKeys), entries: entries, models: models}
	for _, fit := range r.Manifest.Fits {
		old.fits[fit.ID] = fit
	}
	files := r.Manifest.Data
	for _, spec := range r.Manifest.Spec.Studies() {
		if spec == nil {
			return nil, nil, errInconsistent
		}
		part, err := old.part(spec)
		if err != nil {
			return nil, nil, err
		}
		// The manifest lists the files of each part in turn.
		count := min(len(files), countFiles(spec, part))
		part.Files = files[:count]
		files = files[count:]
		parts = append(parts, part)
		gaps = append(gaps, old.gaps(spec, part)...)
	}
	slices.Sort(gaps)
	return parts, slices.Compact(gaps), nil
}

type oldRun struct {
	// fits leads from the id of each finished cell to its keys.
	fits    map[string]FitKeys
	entries map[Key]*Entry
	models  []experiments.Model
}

func (o oldRun) part(spec *experiments.Spec) (partRecord, error) {
	var part partRecord
	for _, cell := range spec.Cells {
		data, ok := o.dataOf(spec, cell)
		if !ok {
			return part, fmt.Errorf("no cell of %s has finished", spec.Title)
		}
		model, err := o.modelOf(spec, cell)
		if err != nil {
			return part, err
		}
		cell.Model = model
		recorded := cellRecord{Model: recordOfModel(model), Varied: variedOf(spec, cell), Data: data}
		part.Cells = append(part.Cells, recorded)
	}
	return part, nil
}

// dataOf returns the key of a cell's data. A cell that failed has none on record,
// and takes that of a finished cell, if possible of one with the same test bags.
func (o oldRun) dataOf(spec *experiments.Spec, cell experiments.Cell) (key Key, found bool) {
	if fit, ok := o.fits[cell.ID]; ok {
		return fit.Data, true
	}
	for _, other := range spec.Cells {
		if fit, ok := o.fits[other.ID]; ok && (!found || other.TestNegatives == cell.TestNegatives) {
			key, found = fit.Data, true
		}
	}
	return key, found
}

func (o oldRun) modelOf(spec *experiments.Spec, cell experiments.Cell) (experiments.Model, error) {
	name := o.modelName(spec, cell)
	if spec.Externals[name] == nil {
		i := slices.IndexFunc(o.models, func(m experiments.Model) bool { return m.Name == name })
		if i < 0 {
			return experiments.Model{}, fmt.Errorf("this repro does not know the model of %s", cell.ID)
		}
		return o.models[i], nil
	}
	place := slices.Index(slices.Sorted(maps.Keys(spec.Externals)), name)
	m := experiments.Model{Name: name, Label: name, Inductive: "inductive", Style: len(o.models) + place}
	fit, data := o.entries[o.fits[cell.ID].Fit], o.entries[o.fits[cell.ID].Data]
	if fit != nil && data != nil && data.Result.Data != nil {
		m.WinnersOnly = len(fit.Result.Outputs) < data.Result.Data.Test.Bags*data.Result.Data.Relations
	}
	return m, nil
}

// modelName takes the name from the cell's fit. If that failed, it takes the longest name that its id has before θ.
func (o oldRun) modelName(spec *experiments.Spec, cell experiments.Cell) (longest string) {
	if fit := o.entries[o.fits[cell.ID].Fit]; fit != nil {
		return fit.Job.Model
	}
	names := slices.Sorted(maps.Keys(spec.Externals))
	for _, m := range o.models {
		names = append(names, m.Name)
	}
	for _, name := range names {
		if len(name) > len(longest) && strings.Contains("_"+cell.ID, "_"+name+"_theta") {
			longest = name
		}
	}
	return longest
}

// variedOf reads a cell's Varied out of its id. A label takes their place, in the id and in the report.
func variedOf(spec *experiments.Spec, cell experiments.Cell) (varied []job.Setting) {
	if cell.Label != "" {
		return nil
	}
	// An id names the varied parameters right after θ and the rank, in their order. So a
	// parameter is the next of them if the id of a bare cell with it added is still a part of the id.
	bare := experiments.Cell{
		Model: cell.Model, Theta: cell.Theta, Rank: cell.Rank, TestNegatives: spec.Dataset.Negatives.Test,
	}
	open := cell.Open()
	for _, setting := range cell.Params {
		if slices.Contains(open, setting.Name) {
			setting.Value = "cv"
		}
		bare.Varied = append(slices.Clip(varied), setting)
		if strings.Contains(cell.ID+"_", spec.CellID(bare)+"_") {
			varied = bare.Varied
		}
	}
	return varied
}

// countFiles counts a part's data files, and the files of predictions that its cells use.
func countFiles(spec *experiments.Spec, part partRecord) int {
	used := make(map[string]bool)
	for _, c := range part.Cells {
		if e := spec.Externals[c.Model.Name]; e != nil && e.Predictions != nil {
			used[c.Model.Name] = true
		}
	}
	return len(spec.Dataset.Train) + len(spec.Dataset.Test) + len(used)
}

func (o oldRun) gaps(spec *experiments.Spec, part partRecord) (gaps []string) {
	for _, c := range part.Cells {
		if spec.Externals[c.Model.Name] != nil {
			gaps = append(gaps, ownModelsGap)
		}
		if e := o.entries[c.Data]; e != nil && cmp.Or(e.Result.Data, new(Data)).Survey.DroppedTest > 0 {
			gaps = append(gaps, negativesGap)
		}
	}
	return gaps
}
