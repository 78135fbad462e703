package reports

import (
	"fmt"
	"strconv"
	"strings"

	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// DataSummary is the statistics and the traps of a spec's data.
type DataSummary struct {
	Sets  []DataSet      `json:"sets"`
	Traps []results.Trap `json:"traps"`
	title string
}

// DataSet is the data with one choice of negative test bags.
type DataSet struct {
	Train     results.Split `json:"train"`
	Dev       results.Split `json:"dev,omitzero"`
	Test      results.Split `json:"test"`
	TestSet   string        `json:"test_set"`
	Relations int           `json:"relations"`
	// Kept says what each θ of the grid keeps.
	Kept []results.Kept `json:"kept"`
}

// SummarizeData needs only the descriptions of a study's data, and none of its results.
func SummarizeData(study *results.Study) DataSummary {
	s := DataSummary{Traps: study.Traps(), title: analysis.Title(study.Spec)}
	for _, d := range study.Sets() {
		set := DataSet{Train: d.Train, Dev: d.Dev, Test: d.Test, TestSet: d.TestSet.Fingerprint, Relations: d.Relations}
		for _, theta := range study.Thetas() {
			if !d.TestOnly() {
				set.Kept = append(set.Kept, d.Survey.At(theta))
			}
		}
		s.Sets = append(s.Sets, set)
	}
	return s
}

// Text lays the summary out for a terminal.
func (s DataSummary) Text() string { return s.statistics().Text() + "\n" + s.traps().Text() }

func (s DataSummary) statistics() table.Table {
	t := table.Table{Header: []string{"Split", "Bags", "NA bags", "Several relations", "Facts", "Mentions"}, Words: 1}
	add := func(name string, split results.Split) {
		t.Add(name, strconv.Itoa(split.Bags), strconv.Itoa(split.Negatives), strconv.Itoa(split.MultiLabel),
			strconv.Itoa(split.Facts), strconv.Itoa(split.Mentions))
	}
	first := s.Sets[0] // all the sets have the same training split
	if first.Train.Bags > 0 {
		add("Training", first.Train)
	}
	for _, set := range s.Sets {
		if set.Dev.Bags > 0 {
			add("Dev", set.Dev)
		}
		add("Test set "+set.TestSet, set.Test)
	}
	if first.Train.Bags == 0 {
		t.Notes = []string{fmt.Sprintf("%s has %d relations.", s.title, first.Relations)}
		return t
	}
	var features []string
	for _, kept := range first.Kept {
		features = append(features, fmt.Sprintf("%d at θ = %d", kept.Features, kept.Theta))
	}
	t.Notes = []string{fmt.Sprintf("%s has %d relations in training. Features kept: %s.",
		s.title, first.Relations, strings.Join(features, ", "))}
	return t
}

func (s DataSummary) traps() table.Table {
	t := table.Table{Header: []string{"Trap", "Finding"}, Words: 2}
	for _, trap := range s.Traps {
		if trap.Serious {
			trap.Finding = "SERIOUS: " + trap.Finding
		}
		t.Add(trap.Name, trap.Finding)
	}
	return t
}
