package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Expected returns the study's metrics as a file of expected ones: metrics.json with a line for each
// cell, which also names the kind of CPU and build that computed it. Of the cells in keep, those
// that the study lacks stay as they are, with their own kind.
func (s *Study) Expected(keep []CellMetrics) ([]byte, error) {
	m := s.Metrics()
	cells := slices.Clone(keep)
	for _, cell := range s.Cells {
		at := indexOf(m.Cells, cell.ID)
		if at < 0 { // it failed
			continue
		}
		c := m.Cells[at]
		c.Arithmetic = s.arithmeticOf(cell)
		if i := indexOf(cells, c.ID); i >= 0 {
			cells[i] = c
		} else {
			cells = append(cells, c)
		}
	}
	name, err := json.Marshal(m.Name)
	out := fmt.Appendf(nil, `{"format": %d, "name": %s, "synthetic": %t, "cells": [`, m.Format, name, m.Synthetic)
	for i, c := range cells {
		line, errLine := json.Marshal(c)
		err = errors.Join(err, errLine)
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, '\n')
		out = append(out, line...)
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
