package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

var options = excelize.Options{
	// Below this size, the library writes no temporary files.
	UnzipXMLSizeLimit: 2 * MaxUnpacked,
	// Excel shows some dates as the computer's language has it. They must read the same everywhere.
	ShortDatePattern: "yyyy-mm-dd",
	// Without an East Asian culture, the built-in date formats of those languages would give a count of days.
	CultureInfo: excelize.CultureNameZhCN,
}

// rows reads a sheet that has been surveyed.
func (b *book) rows(s *survey) ([]Row, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	extract, err := b.extract(s.part)
	if err != nil {
		return nil, damaged(err)
	}
	rows, err := readRows(extract)
	if err != nil {
		return nil, damaged(err)
	}
	restoreDigits(rows, s.numbers)
	return fillMerged(rows, s.merged, MaxCells-s.cells)
}

// These parts tie the one sheet of an extract into a workbook.
const (
	extractSheet  = "data"
	relationTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	linkXML       = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
		`<Relationship Id="only" Type="` + relationTypes + `/%s" Target="%s"/></Relationships>`
	workbookXML = `<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" ` +
		`xmlns:r="` + relationTypes + `"><workbookPr date1904="%t"/>` +
		`<sheets><sheet name="` + extractSheet + `" sheetId="1" r:id="only"/></sheets></workbook>`
)

// extract makes a workbook of one sheet with its strings and styles, under the names
// that the library expects. The library unpacks all that it is given, pictures included.
func (b *book) extract(sheetPart string) (io.Reader, error) {
	var out bytes.Buffer
	zipped := zip.NewWriter(&out)
	for _, written := range []struct{ name, content string }{
		{relationsOf(""), fmt.Sprintf(linkXML, "officeDocument", "xl/workbook.xml")},
		{relationsOf("xl/workbook.xml"), fmt.Sprintf(linkXML, "worksheet", "worksheets/sheet1.xml")},
		{"xl/workbook.xml", fmt.Sprintf(workbookXML, b.from1904)},
	} {
		part, err := zipped.Create(written.name)
		if err != nil {
			return nil, err
		}
		if _, err := io.WriteString(part, written.content); err != nil {
			return nil, err
		}
	}
	for _, copied := range []struct{ from, to string }{
		{sheetPart, "xl/worksheets/sheet1.xml"},
		{b.stringsPart, "xl/sharedStrings.xml"},
		{b.stylesPart, "xl/styles.xml"},
	} {
		if copied.from == "" {
			continue
		}
		part := *b.part(copied.from)
		part.Name = copied.to
		if err := zipped.Copy(&part); err != nil {
			return nil, err
		}
	}
	return &out, zipped.Close()
}

// readRows has the library turn the cells of an extract into text.
func readRows(extract io.Reader) (rows []Row, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("its cells cannot be read: %v", failure)
		}
	}()
	file, err := excelize.OpenReader(extract, options)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	cursor, err := file.Rows(extractSheet)
	if err != nil {
		return nil, err
	}
	textBytes := 0
	for number := 1; cursor.Next(); number++ {
		cells, err := cursor.Columns()
		if err != nil {
			return nil, err
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
			textBytes += len(cells[i])
		}
		// The survey has measured the text as it is stored, but a number format can make it longer.
		if textBytes > MaxUnpacked {
			return nil, errTooMuchText
		}
		cells = withoutBlankEnd(cells)
		if len(cells) > 0 {
			rows = append(rows, Row{Number: number, Cells: slices.Clone(cells)})
		}
	}
	return rows, cursor.Close()
}

func withoutBlankEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
