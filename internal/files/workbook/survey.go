package workbook

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"repro/internal/files/textfile"
)

// place is that of a cell. Rows and columns count from 1.
type place struct{ row, column int }

func parsePlace(name string) (place, error) {
	column, row, err := excelize.CellNameToCoordinates(name)
	if err != nil {
		return place{}, fmt.Errorf("%s is not the name of a cell", textfile.Excerpt(name))
	}
	return place{row: row, column: column}, nil
}

// String gives a name such as B7.
func (p place) String() string {
	column, _ := excelize.ColumnNumberToName(p.column)
	return column + strconv.Itoa(p.row)
}

// cell is a cell as it is stored.
type cell struct {
	Name    string    `xml:"r,attr"`
	Kind    string    `xml:"t,attr"`
	Value   string    `xml:"v"`
	Formula *struct{} `xml:"f"`
	Inline  richText  `xml:"is"`
	// Style is decoded only to check it, because the library drops a cell whose style is not a number.
	Style int `xml:"s,attr"`
}

// The kinds of cell that the survey tells apart. A cell that names no kind holds a number.
const (
	plainNumber   = "n"
	sharedString  = "s"
	formulaString = "str"
)

// survey is what one pass over a sheet has found.
type survey struct {
	name, part string
	hasRows    bool
	// cells and textBytes are what MaxCells and MaxUnpacked bound.
	cells, textBytes int64
	merged           []span
	numbers          []wholeNumber
	// uncomputed is the first cell whose formula has no stored result, if there is one.
	uncomputed *place

	// at is the last cell that was seen, and width the last column of its row that holds something.
	at    place
	width int
}

func (b *book) surveySheet(t tab) (*survey, error) {
	l, ok := b.links[t.id]
	if !ok {
		return nil, damaged(errors.New("the sheet is listed, but not there"))
	}
	s := &survey{name: t.name, part: l.part}
	// A tab may also hold a chart, which has no rows.
	if l.kind != "worksheet" {
		return s, nil
	}
	// Other sections than that of the cells also have elements called "row", which place a button or a picture.
	section := ""
	err := b.walk(l.part, func(e *element) error {
		if e.depth == 1 {
			section = e.Name.Local
		}
		switch name := e.Name.Local; {
		case name == "mergeCell":
			return s.addMerged(e.attribute("ref"))
		case section != "sheetData":
			return nil
		case name == "row":
			return s.startRow(e.attribute("r"))
		case name == "c":
			var c cell
			if err := e.decode(&c); err != nil {
				return err
			}
			return s.addCell(c, b.stringSizes)
		}
		return nil
	})
	return s, damaged(err)
}

// startRow moves to a row, which follows the last one if it has no number.
func (s *survey) startRow(number string) error {
	if number == "" {
		number = strconv.Itoa(s.at.row + 1)
	}
	row, err := strconv.Atoi(number)
	if err != nil || row <= s.at.row || row > excelize.TotalRows {
		return fmt.Errorf("row %s cannot follow row %d", textfile.Excerpt(number), s.at.row)
	}
	s.at = place{row: row}
	s.width = 0
	return nil
}

// moveTo moves to a cell, which follows the last one if it has no name.
func (s *survey) moveTo(name string) error {
	next := place{row: s.at.row, column: s.at.column + 1}
	if name != "" {
		named, err := parsePlace(name)
		if err != nil {
			return err
		}
		next = named
	}
	isInRow := next.row == s.at.row && next.row > 0
	if !isInRow || next.column <= s.at.column || next.column > excelize.MaxColumns {
		return fmt.Errorf("the cells of row %d are out of order", s.at.row)
	}
	s.at = next
	return nil
}

func (s *survey) addCell(c cell, stringSizes []int) error {
	if err := s.moveTo(c.Name); err != nil {
		return err
	}
	value := strings.TrimSpace(c.Value)
	size := len(value) + c.Inline.size()
	if c.Kind == sharedString && value != "" {
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(stringSizes) {
			return fmt.Errorf("the text of cell %s is missing", s.at)
		}
		size = stringSizes[index]
	}
	if c.Kind == "" || c.Kind == plainNumber {
		s.addNumber(value)
	}
	// Only a formula that gives a string can have an empty result.
	isUncomputed := c.Formula != nil && size == 0 && value == "" && c.Kind != formulaString
	if isUncomputed && s.uncomputed == nil {
		s.uncomputed = new(s.at)
	}
	s.hasRows = s.hasRows || size > 0 || isUncomputed
	s.textBytes += int64(size)
	if size > 0 || c.Value != "" || c.Formula != nil {
		s.cells += int64(s.at.column - s.width)
		s.width = s.at.column
	}
	return nil
}

func (s *survey) addNumber(stored string) {
	digits, ok := wholeDigits(stored)
	if ok && s.cells <= MaxCells {
		s.numbers = append(s.numbers, wholeNumber{at: s.at, digits: digits})
	}
}

func (s *survey) addMerged(name string) error {
	if len(s.merged) == MaxMerged {
		return tooLarge("it has more than %d merged ranges", MaxMerged)
	}
	merged, err := parseSpan(name)
	s.merged = append(s.merged, merged)
	return err
}

// check refuses a sheet that cannot be read. Such a sheet does not keep the others from being read.
func (s *survey) check() error {
	switch {
	case s.cells > MaxCells:
		return errTooManyCells
	case s.textBytes > MaxUnpacked:
		return errTooMuchText
	case s.uncomputed != nil:
		return fmt.Errorf("the formula in cell %s has never been computed; open the file in Excel, and save it", s.uncomputed)
	}
	return nil
}

var (
	errTooManyCells = tooLarge("it has more than %d cells, with the blank ones to the left of others", MaxCells)
	errTooMuchText  = tooLarge("its cells hold more than %d MiB of text", MaxUnpacked>>20)
)
