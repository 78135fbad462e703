package workbook

import (
	"slices"
	"sort"
	"strings"
)

// span is a range of merged cells, from its top left to its bottom right.
type span struct{ first, last place }

// parseSpan parses a name such as A2:A4.
func parseSpan(name string) (span, error) {
	from, to, isRange := strings.Cut(name, ":")
	first, err := parsePlace(from)
	if err != nil || !isRange {
		return span{first: first, last: first}, err
	}
	last, err := parsePlace(to)
	return span{
		first: place{row: min(first.row, last.row), column: min(first.column, last.column)},
		last:  place{row: max(first.row, last.row), column: max(first.column, last.column)},
	}, err
}

// within returns those of the rows that the span crosses.
func (s span) within(rows []Row) []Row {
	start := sort.Search(len(rows), func(i int) bool { return rows[i].Number >= s.first.row })
	end := sort.Search(len(rows), func(i int) bool { return rows[i].Number > s.last.row })
	return rows[start:end]
}

// fillMerged gives merged cells their meaning. A cell that is merged downwards, such as a sentence
// beside its several facts, belongs to each of those rows. A cell that is merged across, such as a
// title, stays in its first column. A row that has nothing of its own is blank, and is left out.
// The cells that are touched count against spare.
func fillMerged(rows []Row, merged []span, spare int64) ([]Row, error) {
	texts := make([]string, len(merged))
	for i, s := range merged {
		for _, row := range s.within(rows) {
			// A range may still hold the values that merging has hidden.
			covered := row.Cells[min(s.first.column-1, len(row.Cells)):min(s.last.column, len(row.Cells))]
			spare -= int64(max(s.first.column-len(row.Cells), len(covered)))
			if spare < 0 {
				return nil, errTooManyCells
			}
			if row.Number == s.first.row && len(covered) > 0 {
				texts[i] = covered[0]
				covered = covered[1:]
			}
			clear(covered)
		}
	}
	for i := range rows {
		rows[i].Cells = withoutBlankEnd(rows[i].Cells)
	}
	rows = slices.DeleteFunc(rows, func(row Row) bool { return len(row.Cells) == 0 })
	for i, s := range merged {
		if texts[i] == "" {
			continue
		}
		crossed := s.within(rows)
		for j := range crossed {
			crossed[j].set(s.first.column, texts[i])
		}
	}
	return rows, nil
}

func (r *Row) set(column int, text string) {
	if missing := column - len(r.Cells); missing > 0 {
		r.Cells = append(r.Cells, make([]string, missing)...)
	}
	r.Cells[column-1] = text
}
