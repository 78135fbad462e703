// Package workbook reads a sheet of an Excel workbook (.xlsx) as rows of text.
//
// The library excelize turns cells into text. It trusts its input: it takes
// damaged XML for the end of a sheet, and needs memory for every cell up to the
// last to find those that are merged. So a survey first streams through the
// workbook, checks it against the limits and notes the merged cells. The library
// gets only the parts that have passed.
package workbook

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"repro/internal/files/textfile"
)

// The limits bound time and memory. A larger table can be saved as CSV, which has none of them.
const (
	// MaxFile is the size of the file in bytes.
	MaxFile = 64 << 20
	// MaxUnpacked is the size in bytes of the unpacked sheets, strings and styles.
	// It also bounds the text of a sheet, in which many cells may repeat one string.
	MaxUnpacked = 256 << 20
	// MaxCells is the number of cells in a sheet. A blank cell counts if a filled one stands to its right.
	MaxCells = 10_000_000
	// MaxStrings is the number of different strings. Each change of font within a string counts as one more.
	MaxStrings = 2_000_000
	// MaxMerged is the number of merged ranges in a sheet.
	MaxMerged = 1_000_000
	// MaxCellBytes is the size of one cell's XML. Excel itself allows 32,767 characters.
	MaxCellBytes = 1 << 20
)

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name string
	// Others names the other visible sheets that have rows.
	Others []string
	// Rows has the rows that are not blank, including those that a filter hides.
	Rows []Row
}

// Row is a row that is not blank.
type Row struct {
	// Number is the one that Excel shows, from 1.
	Number int
	// Cells runs from column A to the last cell that is not blank. Each has the spaces around it trimmed.
	Cells []string
}

// Is reports whether a file starts like a zip archive, as every workbook does.
func Is(start []byte) bool {
	const firstEntry, noEntries = "PK\x03\x04", "PK\x05\x06"
	return bytes.HasPrefix(start, []byte(firstEntry)) || bytes.HasPrefix(start, []byte(noEntries))
}

// Read reads the named sheet or, if sheet is empty, the first visible one that has rows.
// It calls the file name in errors.
func Read(name string, in io.Reader, sheet string) (Sheet, error) {
	found, err := read(in, sheet)
	if err != nil {
		return Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	return found, nil
}

func read(in io.Reader, name string) (Sheet, error) {
	b, err := openBook(in)
	if err != nil {
		return Sheet{}, err
	}
	chosen, others, err := b.choose(name)
	if err != nil {
		return Sheet{}, err
	}
	rows, err := b.rows(chosen)
	if err != nil {
		return Sheet{}, fmt.Errorf("sheet %s: %w", textfile.Excerpt(chosen.name), err)
	}
	return Sheet{Name: chosen.name, Others: others, Rows: rows}, nil
}

// choose surveys the sheet to read, and names the other visible sheets that have rows.
func (b *book) choose(name string) (chosen *survey, others []string, err error) {
	// Excel ignores the case of a sheet's name.
	wanted := slices.IndexFunc(b.tabs, func(t tab) bool { return strings.EqualFold(t.name, name) })
	if name != "" && wanted < 0 {
		return nil, nil, fmt.Errorf("there is no sheet %s; the sheets are %s", textfile.Excerpt(name), b.tabNames())
	}
	for i, t := range b.tabs {
		if t.isHidden() && i != wanted {
			continue
		}
		s, err := b.surveySheet(t)
		if err != nil {
			return nil, nil, fmt.Errorf("sheet %s: %w", textfile.Excerpt(t.name), err)
		}
		if !s.hasRows {
			continue
		}
		if i == wanted || name == "" && chosen == nil {
			chosen = s
		} else {
			others = append(others, t.name)
		}
	}
	switch {
	case chosen != nil:
		return chosen, others, nil
	case name != "":
		return nil, nil, fmt.Errorf("sheet %s is empty; the sheets are %s", textfile.Excerpt(name), b.tabNames())
	default:
		return nil, nil, fmt.Errorf("no visible sheet has any rows; the sheets are %s", b.tabNames())
	}
}

func (b *book) tabNames() string {
	names := make([]string, len(b.tabs))
	for i, t := range b.tabs {
		names[i] = textfile.Excerpt(t.name)
		if t.isHidden() {
			names[i] += " (hidden)"
		}
	}
	return list(names)
}

// list joins names for a message, and only counts those after the first few.
func list(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// errTooLarge marks a workbook that may be sound, but is past a limit.
var errTooLarge = errors.New("the workbook is too large")

func tooLarge(format string, limit int) error {
	return fmt.Errorf("%w: %s; save the sheet as CSV UTF-8, and read that file", errTooLarge, fmt.Sprintf(format, limit))
}

// damaged words any fault but that of size as damage.
func damaged(err error) error {
	if err == nil || errors.Is(err, errTooLarge) {
		return err
	}
	return fmt.Errorf("the file is damaged or cut short (%w); copy it again, or open it in Excel and save it anew", err)
}
