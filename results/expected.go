package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"repro/internal/files/textfile"
	"repro/internal/job"
	"repro/metrics"
)

// Expected returns the study's metrics as a file of expected ones: metrics.json
// with a line for each cell. Of the cells in keep, those that the study lacks stay.
func (s *Study) Expected(keep []CellMetrics) ([]byte, error) {
	m := s.Metrics()
	cells := slices.Clone(keep)
	for _, c := range m.Cells {
		if i := indexOf(cells, c.ID); i >= 0 {
			cells[i] = c
		} else {
			cells = append(cells, c)
		}
	}
	name, err := json.Marshal(m.Name)
	out := fmt.Appendf(nil, `{"format": %d, "name": %s, "synthetic": %t, "cells": [`, m.Format, name, m.Synthetic)
	for i, c := range cells {
		line, lineErr := json.Marshal(c)
		if err = errors.Join(err, lineErr); i > 0 {
			out = append(out, ',')
		}
		out = append(append(out, '\n'), line...)
	}
	return append(out, "\n]}\n"...), err
}

func indexOf(cells []CellMetrics, id string) int {
	return slices.IndexFunc(cells, func(c CellMetrics) bool { return c.ID == id })
}

// ReadMetrics reads metrics.json or a file of expected metrics, and calls it name in errors.
func ReadMetrics(name string, r io.Reader) (Metrics, error) {
	var m Metrics
	if err := readJSON(name, r, &m); err != nil {
		return m, err
	}
	for i, c := range m.Cells {
		if indexOf(m.Cells, c.ID) != i {
			return m, fmt.Errorf("%s: the cell %q is given twice", name, c.ID)
		}
	}
	return m, nil
}

// readJSON reads a file of the current format.
func readJSON[T Metrics | Manifest](name string, r io.Reader, into *T) error {
	var text []byte
	lines := textfile.NewLines(name, r)
	for lines.Next() {
		text = append(append(text, lines.Text()...), '\n')
	}
	if err := lines.Err(); err != nil {
		return err
	}
	var header struct {
		Format int `json:"format"`
	}
	err := json.Unmarshal(text, &header)
	if err == nil && header.Format != fileFormat {
		return fmt.Errorf("%s: it has format %d, and this repro reads format %d", name, header.Format, fileFormat)
	} else if err == nil {
		err = json.Unmarshal(text, into)
	}
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mismatch.Offset
	} else if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	} else {
		return nil
	}
	return fmt.Errorf("%s:%d: %w", name, 1+bytes.Count(text[:max(offset-1, 0)], []byte("\n")), err)
}

// Moved is a way in which a cell is not as expected.
type Moved struct {
	What     string `json:"what"`
	Expected string `json:"expected"`
	Got      string `json:"got"`
	// Tolerance is given for a metric.
	Tolerance string `json:"tolerance,omitempty"`
}

func (m Moved) String() string { return fmt.Sprintf("%s %s → %s", m.What, m.Expected, m.Got) }

// Checked is a cell with all that moved in it, which is nothing if it passes.
type Checked struct {
	ID    string  `json:"id"`
	Moved []Moved `json:"moved"`
}

// Check compares the study with expected metrics. With subset, an expected cell that the spec lacks is no fault.
func (s *Study) Check(expected Metrics, subset bool) []Checked {
	const present, absent = "present", "absent"
	var checked []Checked
	got := s.Metrics().Cells
	for _, c := range s.Cells {
		var moved []Moved
		switch want, have := indexOf(expected.Cells, c.ID), indexOf(got, c.ID); {
		case have < 0:
			moved = []Moved{{What: "failed cell", Expected: present, Got: absent}}
		case want < 0:
			moved = []Moved{{What: "new cell", Expected: absent, Got: present}}
		default:
			moved = append(movedFacts(expected.Cells[want], got[have]), movedMetrics(expected.Cells[want].Metrics, got[have].Metrics, c.Tolerance)...)
		}
		checked = append(checked, Checked{c.ID, moved})
	}
	for _, want := range expected.Cells {
		if !subset && !slices.ContainsFunc(s.Cells, func(c *Cell) bool { return c.ID == want.ID }) {
			checked = append(checked, Checked{want.ID, []Moved{{What: "missing cell", Expected: present, Got: absent}}})
		}
	}
	return checked
}

// movedFacts compares what must be equal.
func movedFacts(want, got CellMetrics) (moved []Moved) {
	facts := func(c CellMetrics) []job.Setting {
		facts := []job.Setting{
			{Name: "training set", Value: c.TrainingSet}, {Name: "test set", Value: c.TestSet},
			{Name: "features", Value: strconv.Itoa(c.Features)}, {Name: "target rank", Value: strconv.Itoa(c.Rank)},
		}
		if c.CV != nil {
			facts = append(facts, job.Setting{Name: "ranks of the folds", Value: strings.Trim(fmt.Sprint(c.CV.Ranks), "[]")})
		}
		if c.Reached != nil {
			facts = append(facts, job.Setting{Name: "reached", Value: fmt.Sprintf("rank %d at step %d", c.Reached.Rank, c.Reached.Step)})
		}
		for _, setting := range c.Chosen {
			facts = append(facts, job.Setting{Name: "chosen " + setting.Name, Value: setting.Value})
		}
		return facts
	}
	eachChange(facts(want), facts(got), func(name, from, to string) { moved = append(moved, Moved{What: name, Expected: from, Got: to}) })
	return moved
}

func movedMetrics(want, got, tolerance metrics.Summary) (moved []Moved) {
	show := func(value float64, present bool) string {
		if !present {
			return "absent"
		}
		return strconv.FormatFloat(value, 'f', 6, 64)
	}
	for _, m := range metrics.All() {
		a, hasA := want.Get(m)
		b, hasB := got.Get(m)
		// Written so that a NaN on either side fails.
		if limit, _ := tolerance.Get(m); hasA != hasB || !(math.Abs(a-b) <= limit) {
			moved = append(moved, Moved{m.String(), show(a, hasA), show(b, hasB), strconv.FormatFloat(limit, 'g', -1, 64)})
		}
	}
	return moved
}

// Recomputed words how a fresh result differs from the cached one: in any way
// if exact, and else in a rank or in a metric by more than its tolerance.
func Recomputed(cached, fresh job.Result, exact bool, tolerance metrics.Summary) []string {
	if exact {
		tolerance = metrics.Summary{}
	}
	differences := []string{}
	note := func(where string, moved []Moved) {
		for _, m := range moved {
			differences = append(differences, where+m.String())
		}
	}
	note("", movedMetrics(cached.Metrics, fresh.Metrics, tolerance))
	if len(cached.Steps) != len(fresh.Steps) || cached.Best != fresh.Best {
		return append(differences, "the path stops or peaks at another step")
	}
	for i, a := range cached.Steps {
		if b := fresh.Steps[i]; len(differences) == 0 && !a.Estimate {
			note(fmt.Sprintf("step %d: ", a.Number), movedMetrics(a.Metrics, b.Metrics, tolerance))
			if a.Rank != b.Rank {
				differences = append(differences, fmt.Sprintf("step %d: rank %d → %d", a.Number, a.Rank, b.Rank))
			}
		}
	}
	if exact && len(differences) == 0 {
		// Compared as stored, where an empty list and none are the same.
		a, errA := json.Marshal(cached)
		b, errB := json.Marshal(fresh)
		if errA != nil || errB != nil || !bytes.Equal(a, b) {
			differences = append(differences, "the metrics are equal, but the scores are not")
		}
	}
	return differences
}
