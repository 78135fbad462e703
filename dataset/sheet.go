package dataset

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
	"repro/internal/files/workbook"
)

// openGrid returns the rows of an Excel file or of a text file.
func (f *rowFile) openGrid(in io.Reader) (grid, error) {
	buffered := bufio.NewReader(in)
	start, _ := buffered.Peek(buffered.Size()) // the reader meets any error again
	if !workbook.Is(start) {
		if f.sheet != "" {
			return nil, fmt.Errorf("%s: the spec asks for the sheet %q, but this is no Excel file", f.name, f.sheet)
		}
		return delimited.NewReader(textfile.NewLines(f.name, buffered)), nil
	}
	sheet, err := workbook.Read(f.name, buffered, cmp.Or(f.sheet, f.Sheet))
	if err != nil {
		return nil, err
	}
	rows := &sheetRows{file: f, rows: sheet.Rows, choice: fmt.Sprintf("The sheet is %q", sheet.Name)}
	if len(sheet.Others) > 0 {
		rows.choice += fmt.Sprintf("; the file also has %s, which dataset.sheet can name", quoted(sheet.Others))
	}
	f.sheets = append([]string{sheet.Name}, sheet.Others...)
	f.notes = append(f.notes, rows.choice+".")
	return rows, nil
}

// sheetRows is the grid of a sheet. A sheet has no separators, and its lines are Excel's numbers of the rows.
type sheetRows struct {
	file *rowFile
	// rows has those that are still to come, and line is the number of the last one.
	rows []workbook.Row
	line int
	// choice says which sheet this is.
	choice string
}

func (s *sheetRows) Find(_ string, strict bool, match func(fields []string) bool) bool {
	const mostTitleCells = 2
	near := s.rows[:min(len(s.rows), delimited.MaxTitle+1)]
	at := slices.IndexFunc(near, func(r workbook.Row) bool { return match(r.Cells) })
	if at < 0 {
		return false
	}
	// A row of more cells is a bad row, which must be reported and not skipped.
	isData := func(r workbook.Row) bool { return len(r.Cells) > mostTitleCells }
	if first := slices.IndexFunc(near[:at], isData); strict && first >= 0 {
		at = first
	}
	s.rows = s.rows[at:]
	return true
}

func (s *sheetRows) First() string {
	if len(s.rows) == 0 {
		return ""
	}
	s.line = s.rows[0].Number
	return strings.Join(s.rows[0].Cells, ", ")
}

// Next fills a row up with the blank cells at its end. It leaves out notes that stand to the right of the table.
func (s *sheetRows) Next(width int) ([]string, bool) {
	for len(s.rows) > 0 {
		cells := make([]string, width)
		copy(cells, s.rows[0].Cells)
		s.line = s.rows[0].Number
		s.rows = s.rows[1:]
		if len(delimited.Filled(cells)) > 0 {
			return cells, true
		}
	}
	return nil, false
}

func (s *sheetRows) CheckWidth([]string, int) error { return nil }

func (s *sheetRows) Line() int { return s.line }

func (s *sheetRows) Err() error { return nil }

func (s *sheetRows) Errorf(format string, args ...any) error {
	return s.file.errorAt(s.line, fmt.Errorf("%w\n%s", fmt.Errorf(format, args...), s.choice))
}
