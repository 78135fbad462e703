package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"repro/results"
)

// toleranceNotes says which tolerances applied to how many cells, and which cells needed the wider ones.
func toleranceNotes(cells []results.Checked) (notes []string) {
	var reasons []string
	for _, c := range cells {
		if c.Tolerances != "" {
			reasons = append(reasons, c.Tolerances)
		}
	}
	for _, t := range tally(reasons) {
		notes = append(notes, fmt.Sprintf("Checked %s with %s", t.cells, t.value))
	}
	for _, c := range cells {
		var moves []string
		for _, m := range c.Excused {
			moves = append(moves, m.String())
		}
		if len(moves) > 0 {
			notes = append(notes, c.ID+" passes only by the wider tolerances: "+strings.Join(moves, "; "))
		}
	}
	return notes
}

// kindNotes says which kinds of CPU and build the cells of an expected file come from.
func kindNotes(cells []results.CellMetrics) (notes []string) {
	var kinds []string
	for _, c := range cells {
		kinds = append(kinds, cmp.Or(c.Arithmetic, "a kind of CPU and build that it does not name"))
	}
	for _, t := range tally(kinds) {
		notes = append(notes, fmt.Sprintf("The file has %s from %s.", t.cells, t.value))
	}
	return notes
}

// tallied is a value with the number of cells that have it, such as "3 cells".
type tallied struct{ value, cells string }

// tally takes a value for each cell, and returns the different ones, sorted.
func tally(values []string) (all []tallied) {
	counts := make(map[string]int)
	for _, value := range values {
		counts[value]++
	}
	for _, value := range slices.Sorted(maps.Keys(counts)) {
		all = append(all, tallied{value: value, cells: english.Plural(counts[value], "cell", "")})
	}
	return all
}
