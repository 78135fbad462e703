// Package external runs the models that are not built in: a command, or a
// file of predictions that were made elsewhere. docs/models.md has their formats.
package external

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/dataset"
	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
	"repro/metrics"
)

// scoreFile says what a file of scores may name.
type scoreFile struct {
	bags, relations []string
	// gold, if set, must agree with the file's column of that name, if it has one.
	gold metrics.Gold
}

// scores is the content of such a file.
type scores struct {
	// outputs are in order of bag and relation, so the order of the rows does not count.
	outputs []metrics.Prediction
	// named marks the bags that have a row, be it for NA.
	named []bool
}

// scoreColumns are places in a row, or −1.
type scoreColumns struct{ bag, head, tail, relation, score, gold, width int }

func (c *scoreColumns) find(header []string) bool {
	header = delimited.Filled(header)
	at := func(name string) int {
		return slices.IndexFunc(header, func(field string) bool { return delimited.Key(field) == name })
	}
	*c = scoreColumns{at("bag"), at("head"), at("tail"), at("relation"), at("score"), at("gold"), len(header)}
	return min(c.relation, c.score) >= 0 && (c.bag >= 0 || min(c.head, c.tail) >= 0)
}

func (c *scoreColumns) bagID(fields []string) string {
	if c.bag >= 0 {
		return fields[c.bag]
	}
	return fields[c.head] + " | " + fields[c.tail]
}

// read calls the file name in errors.
func (f scoreFile) read(path, name string) (scores, error) {
	file, err := os.Open(path)
	if err != nil {
		return scores{}, err
	}
	defer file.Close()
	rows := delimited.NewReader(textfile.NewLines(name, file))
	var columns scoreColumns
	if !rows.Find(delimited.Separators, false, columns.find) {
		return scores{}, rows.Errorf("expected the header bag, relation, score, but found %s", textfile.Excerpt(rows.First()))
	}
	rows.Next(columns.width)

	s, bags, relations := scores{named: make([]bool, len(f.bags))}, positions(f.bags), positions(f.relations)
	var unknown error
	strangers, scored := make(map[string]bool), make([][]int32, len(f.bags))
	for fields, ok := rows.Next(columns.width); ok; fields, ok = rows.Next(columns.width) {
		if err := rows.CheckWidth(fields, columns.width); err != nil {
			return s, err
		}
		id := columns.bagID(fields)
		bag, known := bags[norm.NFC.String(id)]
		if !known {
			if strangers[id] = true; unknown == nil {
				unknown = rows.Errorf("the bag %s is not in the test set", textfile.Excerpt(id))
			}
			continue
		}
		s.named[bag] = true
		relation, known := relations[norm.NFC.String(fields[columns.relation])]
		if !known && dataset.IsNA(fields[columns.relation]) {
			continue
		}
		p := metrics.Prediction{Bag: bag, Relation: relation}
		switch {
		case !known:
			err = fmt.Errorf("the relation %s is unknown", textfile.Excerpt(fields[columns.relation]))
		case slices.Contains(scored[bag], relation):
			err = errors.New("this bag and relation have a score already")
		default:
			err = f.fill(&p, columns, fields)
		}
		if err != nil {
			return s, rows.Errorf("%w", err)
		}
		s.outputs, scored[bag] = append(s.outputs, p), append(scored[bag], relation)
	}
	if unknown != nil {
		return s, fmt.Errorf("%w; the file names %d such bags. If they are NA bags, see dataset.negatives", unknown, len(strangers))
	}
	slices.SortFunc(s.outputs, func(a, b metrics.Prediction) int {
		return slices.Compare([]int32{a.Bag, a.Relation}, []int32{b.Bag, b.Relation})
	})
	return s, rows.Err()
}

func (f scoreFile) fill(p *metrics.Prediction, columns scoreColumns, fields []string) (err error) {
	text := fields[columns.score]
	if p.Score, err = strconv.ParseFloat(text, 64); err != nil || math.IsNaN(p.Score) || math.IsInf(p.Score, 0) {
		return fmt.Errorf("the score %s is not a finite number with a decimal point", textfile.Excerpt(text))
	}
	if columns.gold < 0 || f.gold == nil {
		return nil
	}
	if says, err := strconv.ParseBool(strings.TrimSuffix(fields[columns.gold], ".0")); err != nil || says != f.gold.Has(*p) {
		return fmt.Errorf("gold is %s, which the test set does not bear out: the file was made for other gold facts", textfile.Excerpt(fields[columns.gold]))
	}
	return nil
}

func positions(names []string) map[string]int32 {
	at := make(map[string]int32, len(names))
	for i, name := range names {
		at[norm.NFC.String(strings.TrimSpace(name))] = int32(i)
	}
	return at
}
