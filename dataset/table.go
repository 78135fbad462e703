package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"repro/dataset/internal/records"
	"repro/internal/files/delimited"
)

// grid is the rows of a text file or of a sheet. Package delimited describes the methods.
type grid interface {
	Find(separators string, strict bool, match func(fields []string) bool) bool
	First() string
	Next(width int) ([]string, bool)
	CheckWidth(fields []string, width int) error
	Line() int
	Errorf(format string, args ...any) error
	Err() error
}

// table reads a CSV, TSV or Excel file with a row for each sentence.
func (r *reader) table(name string, in io.Reader, emit emitter) error {
	file := r.newRowFile(name)
	rows, err := file.openGrid(in)
	if err != nil {
		return err
	}
	shape, err := r.tableStart(rows)
	if err != nil {
		return err
	}
	file.layout = layout{name: shape.name}
	file.notes = append(file.notes, "The columns are "+shape.describe(shape.header, r.Rows.Columns)+".")
	if err := file.addTable(rows, shape); err != nil {
		return err
	}
	if shape.guessed && !r.unlabelled && areNumbered(file.rows) {
		return file.errorAt(file.rows[0].line, shape.errNumbered())
	}
	return file.finish(emit)
}

func (f *rowFile) addTable(rows grid, shape tableShape) error {
	count := 0
	for {
		cells, ok := rows.Next(shape.width)
		if !ok {
			break
		}
		if slices.Equal(delimited.Filled(cells), shape.header) { // as where files were joined
			continue
		}
		if shape.header == nil && len(cells) > shape.width && cells[shape.width] == endMark {
			cells[shape.width] = ""
		}
		if err := rows.CheckWidth(cells, shape.width); err != nil {
			return err
		}
		count++
		if err := f.addTableRow(shape, cells, rows.Line(), count == 1); err != nil {
			return rows.Errorf("%w", err)
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	if count == 0 {
		return rows.Errorf("the file ends before its first row; is it truncated?")
	}
	return nil
}

func (f *rowFile) addTableRow(shape tableShape, cells []string, line int, isFirst bool) error {
	record := fields{places: shape.places, values: make([]records.Value, shape.width)}
	for _, at := range shape.places {
		record.values[at.column] = records.Cell(cells[at.column])
	}
	if isFirst {
		if err := record.checkPaths(f.Rows.Columns); err != nil {
			return err
		}
	}
	if shape.withoutTags != nil && !record.isTagged() {
		if isFirst {
			return shape.withoutTags
		}
		return errLacksTags
	}
	return f.addRecord(record, &f.layout, line)
}

var errLacksTags = errors.New("the sentence lacks one of <e1>, </e1>, <e2> and </e2>")

// errNumbered is the error for a table whose guessed labels count its rows.
func (s tableShape) errNumbered() error {
	if !s.has(idRole) {
		return errors.New("each row has a number of its own, but no label; use the file that has the labels")
	}
	swapped := places{sentenceRole: s.places[sentenceRole], relationRole: s.places[idRole], idRole: s.places[relationRole]}
	return fmt.Errorf("column %d was taken for the labels, but it counts the rows. "+
		"If the other number is the label, add\n  --set 'dataset.columns={%s}'",
		s.places[relationRole].column+1, swapped.describe(nil, nil))
}

// areNumbered reports whether what was taken for the labels counts the rows, as in SemEval's file without answers.
func areNumbered(rows []*row) bool {
	const fewest = 10 // a few numbered labels may stand in order by chance
	previous := -1
	for _, r := range rows {
		if len(r.relations) != 1 {
			return false
		}
		number, err := strconv.Atoi(r.relations[0])
		if err != nil || number <= previous {
			return false
		}
		previous = number
	}
	return len(rows) >= fewest
}
