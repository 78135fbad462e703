package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
)

// judgement is a row of a file of judgements. Its bag is an id, or a pair as "head | tail".
type judgement struct {
	bag, relation string
	holds         bool
	line          int
}

func readJudgements(path, encoding string) ([]judgement, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	in, _, err := open(file)
	if err == nil && encoding != "" {
		in, err = textfile.Recode(in, encoding)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:1: %w", path, err)
	}
	return parseJudgements(path, in)
}

// parseJudgements calls the file name in errors.
func parseJudgements(name string, in io.Reader) (all []judgement, err error) {
	rows := delimited.NewReader(textfile.NewLines(name, in))
	columns, err := findJudgementColumns(rows)
	if err != nil {
		return nil, err
	}
	for {
		fields, ok := rows.Next(columns.width)
		if !ok {
			break
		}
		if err := rows.CheckWidth(fields, columns.width); err != nil {
			return nil, err
		}
		j, err := columns.parse(fields)
		if err != nil {
			return nil, rows.Errorf("%w", err)
		}
		j.line = rows.Line()
		all = append(all, j)
	}
	return withoutPaths(all), rows.Err()
}

// withoutPaths takes the prefix off the relations of a file for a universal-schema
// matrix. Such a file also judges the matrix's other columns, which are features here.
func withoutPaths(all []judgement) []judgement {
	isRelation := func(j judgement) bool { return strings.HasPrefix(j.relation, relationPrefix) }
	if !slices.ContainsFunc(all, isRelation) {
		return all
	}
	all = slices.DeleteFunc(all, func(j judgement) bool { return strings.HasPrefix(j.relation, pathPrefix) })
	for i := range all {
		all[i].relation = strings.TrimPrefix(all[i].relation, relationPrefix)
	}
	return all
}

// pathPrefix starts the name of a column that is a feature, in the matrix of Riedel et al.
const pathPrefix = "path#"

// judgementColumns has the place of each column in a row, or −1 if the file lacks it.
type judgementColumns struct{ bag, head, tail, relation, holds, width int }

// findJudgementColumns leaves rows at the first judgement.
func findJudgementColumns(rows *delimited.Reader) (judgementColumns, error) {
	var c judgementColumns
	isHeader := func(fields []string) bool {
		c = judgementColumnsOf(delimited.Filled(fields))
		return (c.bag >= 0 || min(c.head, c.tail) >= 0) && min(c.relation, c.holds) >= 0
	}
	if rows.Find(delimited.Separators, false, isHeader) {
		header, _ := rows.Next(c.width)
		if slices.ContainsFunc(header[c.holds+1:], isNamed(judgementNames...)) {
			return c, rows.Errorf("two columns hold judgements; join them into one")
		}
		return c, nil
	}
	riedels := judgementColumns{bag: -1, holds: 0, relation: 1, head: 2, tail: 3, width: 4}
	isJudgement := func(fields []string) bool {
		if len(delimited.Filled(fields)) != riedels.width {
			return false
		}
		_, err := riedels.parse(fields)
		return err == nil
	}
	if rows.FindFirst("\t", isJudgement) {
		return riedels, nil
	}
	first := rows.First()
	return c, rows.Errorf("expected the header head, tail, relation, judgement, but found %s; "+
		"only a file with 1 or 0, a relation, a head and a tail on each line, apart by tabs, needs none",
		textfile.Excerpt(first))
}

var judgementNames = []string{"judgement", "judgment", "correct"}

func isNamed(names ...string) func(field string) bool {
	return func(field string) bool { return slices.Contains(names, delimited.Key(field)) }
}

func judgementColumnsOf(header []string) judgementColumns {
	place := func(names ...string) int { return slices.IndexFunc(header, isNamed(names...)) }
	return judgementColumns{
		bag:      place("bag"),
		head:     place("head"),
		tail:     place("tail"),
		relation: place("relation"),
		holds:    place(judgementNames...),
		width:    len(header),
	}
}

func (c judgementColumns) parse(fields []string) (judgement, error) {
	j := judgement{relation: norm.NFC.String(fields[c.relation])}
	switch {
	case c.bag >= 0:
		j.bag = fields[c.bag]
	case fields[c.head] != "" && fields[c.tail] != "":
		j.bag = pairBag(fields[c.head], fields[c.tail]).ID
	}
	if j.bag == "" || strings.TrimPrefix(j.relation, relationPrefix) == "" {
		return j, errors.New("the bag, an entity or the relation is empty")
	}
	// A column of floats has 1.0 and 0.0.
	holds, err := strconv.ParseBool(strings.TrimSuffix(fields[c.holds], ".0"))
	if err != nil {
		return j, fmt.Errorf("the judgement is %s, not 1 or 0; leave out the facts that nobody has judged",
			textfile.Excerpt(fields[c.holds]))
	}
	j.holds = holds
	return j, nil
}
