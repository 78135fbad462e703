package workbook

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// wholeNumber is a cell that may be an id. As Excel shows them, different ids can all be 1.2E+11.
type wholeNumber struct {
	at     place
	digits string
}

var (
	onlyDigits = regexp.MustCompile(`^-?\d+$`)
	// shortened matches a number that may have lost digits: in scientific notation, or past the 15 that Excel shows.
	shortened = regexp.MustCompile(`^-?(\d+(\.\d+)?E\+\d+|\d{16,})$`)
)

// wholeDigits writes a stored number out, if it is whole. Scientific notation
// keeps three digits, so a number of no more than that needs no repair.
func wholeDigits(stored string) (digits string, ok bool) {
	const smallest, largest = 1e3, 1e30
	value, err := strconv.ParseFloat(stored, 64)
	size := math.Abs(value)
	if err != nil || value != math.Trunc(value) || size < smallest || size >= largest {
		return "", false
	}
	// Other programs than Excel store more digits than a float holds.
	if onlyDigits.MatchString(stored) {
		return stored, true
	}
	return strconv.FormatFloat(value, 'f', -1, 64), true
}

// restoreDigits gives all their digits back to the numbers that are shown with fewer.
func restoreDigits(rows []Row, numbers []wholeNumber) {
	for _, number := range numbers {
		for _, row := range (span{first: number.at, last: number.at}).within(rows) {
			if number.at.column > len(row.Cells) {
				continue
			}
			shown := &row.Cells[number.at.column-1]
			// A format may have put zeros before the digits, and those stay.
			if shortened.MatchString(*shown) && !strings.HasSuffix(*shown, number.digits) {
				*shown = number.digits
			}
		}
	}
}
