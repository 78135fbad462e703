package predictions

import (
	"io"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
	"repro/internal/job"
)

// Relations lists, ascending, the labels in a file of predictions, as far as it
// can be read. It has no error, because Read will meet the same one and say more.
func Relations(r io.Reader, places job.Columns) []string {
	const most = 2000 // more than a data set has, so a file with more has some other column under that name
	rows := delimited.NewReader(textfile.NewLines("", r))
	layout, err := findLayout(rows, places)
	if err != nil {
		return nil
	}
	names := make(map[string]bool)
	for len(names) < most {
		fields, ok := rows.Next(layout.width)
		if !ok || rows.CheckWidth(fields, layout.width) != nil {
			break
		}
		if name := fields[layout.relation]; name != "" {
			names[norm.NFC.String(name)] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// withoutPrefix takes off what marks a relation among the columns of a universal-schema matrix.
func withoutPrefix(relation string) string { return strings.TrimPrefix(relation, "REL$") }
