package reports

import (
	"fmt"
	"slices"

	"repro/dataset"
	"repro/internal/text/naming"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// notes has what a reader must know of the data of some studies.
func notes(studies ...*analysis.Analysis) []string { return notesWith(metrics.AP, studies...) }

// notesWith is notes for a table that shows the intervals of some metric.
func notesWith(m metrics.Metric, studies ...*analysis.Analysis) []string {
	return ofEachDataSet(studies, func(a *analysis.Analysis) []string {
		return append(syntheticNotes(a), dataNotes(a, m)...)
	})
}

// dataNotes has the spec's own notes, and those on how the study is scored and on the intervals of some metrics.
func dataNotes(a *analysis.Analysis, columns ...metrics.Metric) []string {
	return slices.Concat(a.Spec.Notes, judgedNotes(a), doubtNotes(a, columns...))
}

// ofEachDataSet lists the notes of some studies. If there are several studies, each note names its own.
func ofEachDataSet(studies []*analysis.Analysis, notesOf func(*analysis.Analysis) []string) []string {
	return naming.Gather(studies, func(a *analysis.Analysis) (string, []string) {
		return analysis.Title(a.Spec), notesOf(a)
	})
}

// sharingNotes joins a list of notes for each of some studies, where room is short.
// A note that all of them have stands once, and any other names its study.
func sharingNotes(studies []*analysis.Analysis, lists [][]string) (notes []string) {
	for i, list := range lists {
		for _, note := range list {
			if slices.ContainsFunc(lists, func(other []string) bool { return !slices.Contains(other, note) }) {
				note = analysis.Title(studies[i].Spec) + ": " + note
			}
			notes = addNew(notes, note)
		}
	}
	return notes
}

func syntheticNotes(a *analysis.Analysis) []string {
	if a.Spec.Dataset.Format == dataset.Synthetic {
		return []string{"The data is synthetic, so these numbers say nothing about real text."}
	}
	return nil
}

// doubtNotes explains each of the reasons for which a row has no interval in one of some metrics.
func doubtNotes(a *analysis.Analysis, columns ...metrics.Metric) (notes []string) {
	for _, c := range analysis.Finished(a.Rows) {
		for _, m := range columns {
			if e, ok := a.Metric(c, m); ok && e.Doubt != "" && analysis.Telling(c, m) {
				notes = append(notes, fmt.Sprintf("No interval (%s): %s", e.Doubt, e.Doubt.Explanation()))
			}
		}
	}
	slices.Sort(notes)
	return slices.Compact(notes)
}

const winnersNote = "† This method gives a score only to the relations that it predicts. " +
	"It therefore never finds every fact, which lowers its AP and MAP."

// marked labels a cell, with a dagger where winnersNote applies.
func marked(c *results.Cell) string {
	if c.Model.WinnersOnly {
		return analysis.Label(c) + " †"
	}
	return analysis.Label(c)
}

func winnersNotes(cells []*results.Cell) []string {
	if slices.ContainsFunc(cells, func(c *results.Cell) bool { return c.Model.WinnersOnly }) {
		return []string{winnersNote}
	}
	return nil
}

// rankNotes explains the remarks that the labels of some cells have about their ranks.
func rankNotes(cells []*results.Cell) (notes []string) {
	if reason := whyLimited(cells); reason != "" {
		notes = append(notes, reason+", so another rank may be better.")
	}
	if slices.ContainsFunc(cells, (*results.Cell).MissedTarget) {
		notes = append(notes, "target: the path missed its target rank. "+
			"The label and the results are those of the rank that it reached.")
	}
	return notes
}

// addNew appends those texts that the list lacks.
func addNew(list []string, texts ...string) []string {
	for _, text := range texts {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}
