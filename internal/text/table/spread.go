package table

import (
	"strings"
	"unicode/utf8"
)

// PlusMinus stands between a mean and its standard deviation.
const PlusMinus = " ± "

// Number is a cell taken apart, so that a value that has no standard deviation can stand under the means.
type Number struct {
	// Tail is what follows the Value: a standard deviation with its PlusMinus, a Star, both or nothing.
	Value, Tail string
}

// Split takes a cell of a column of numbers apart. It is a method so that the page's template can call it.
func (Table) Split(cell string) Number {
	value, _, _ := strings.Cut(strings.TrimSuffix(cell, Star), PlusMinus)
	return Number{Value: value, Tail: cell[len(value):]}
}

// TailWidth counts the letters of a column's longest Tail. It is 0 for a column that
// is set without splitting its cells: one without a mean, or of a table that is not ForPaper.
func (t Table) TailWidth(column int) (width int) {
	if !t.ForPaper || column < t.Words {
		return 0
	}
	for _, s := range t.Sections {
		for _, row := range s.Rows {
			if tail := t.Split(row[column]).Tail; strings.HasPrefix(tail, PlusMinus) {
				width = max(width, utf8.RuneCountInString(tail))
			}
		}
	}
	return width
}
