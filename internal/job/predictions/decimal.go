package predictions

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"repro/internal/files/textfile"
)

// thousands matches a number such as 1,234, whose comma may also set the thousands apart.
var thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

// decimals parses the scores of a file. They may have a decimal comma, if none has
// a point and one of them, such as 0,25, shows that the comma does not mark thousands.
type decimals struct {
	rows rowSource
	// withPoint and withComma are the first scores that have those marks.
	withPoint, withComma string
	// doubt is the error of the file as long as each of its commas may mark thousands.
	doubt error
}

// parse parses the score of the current row.
func (d *decimals) parse(text string) (float64, error) {
	score, ok := parseNumber(text)
	if !ok {
		return 0, fmt.Errorf("the score %s is not a finite number with a decimal point", textfile.Excerpt(text))
	}
	switch {
	case strings.Contains(text, ","):
		d.noteComma(text)
	case d.withPoint == "" && strings.Contains(text, "."):
		d.withPoint = text
	}
	if d.withPoint != "" && d.withComma != "" {
		return 0, fmt.Errorf("the score %s has a point, but %s has a comma; "+
			"write all scores with a decimal point, and with no mark between thousands",
			textfile.Excerpt(d.withPoint), textfile.Excerpt(d.withComma))
	}
	return score, nil
}

// parseNumber parses a finite number with a decimal point or comma.
func parseNumber(text string) (float64, bool) {
	number, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return number, err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
}

func (d *decimals) noteComma(text string) {
	if d.withComma == "" {
		d.withComma = text
		d.doubt = d.rows.Errorf("the score %s may mean %s or %s, and no other score tells which; "+
			"write the scores with a decimal point, and with no mark between thousands",
			textfile.Excerpt(text), strings.Replace(text, ",", ".", 1), strings.Replace(text, ",", "", 1))
	}
	if d.doubt != nil && !thousands.MatchString(text) {
		d.doubt = nil
	}
}
