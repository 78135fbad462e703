package dataset

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"repro/internal/files/textfile"
)

// uschema reads the cells of a universal-schema matrix, one on each line. A
// bag is an entity pair, and each of its paths is a mention. Only cells marked
// Train count: the Test cells are a partial annotation, which the format's
// authors score by judgements. With those, the Test cells say which pairs are
// the test split. A pair without a relation is a negative bag.
func (r *reader) uschema(lines *textfile.Lines, emit emitter) error {
	var examples []Example
	positions := make(map[[2]string]int)
	bagOf := func(pair [2]string) *Example {
		if _, known := positions[pair]; !known {
			positions[pair] = len(examples)
			examples = append(examples, Example{Bag: pairBag(pair[0], pair[1])})
		}
		return &examples[positions[pair]]
	}
	seen := make(map[uschemaCell]bool)
	for nextFilled(lines) {
		cell, err := parseCell(lines.Text())
		if err != nil {
			return lines.Errorf("%w", err)
		}
		if !cell.train && r.testPart != nil {
			r.testPart[bagOf(cell.pair).ID] = true
		}
		if !cell.observed {
			continue
		}
		if seen[cell] { // it is still one cell
			r.note(&r.flaws.Duplicates, lines.Number())
			continue
		}
		seen[cell] = true
		e := bagOf(cell.pair)
		if relation, ok := strings.CutPrefix(cell.column, relationPrefix); ok {
			e.Labels = append(e.Labels, r.relations.id(relation))
			continue
		}
		e.Mentions = append(e.Mentions, r.features.mention([]string{cell.column}))
	}
	if len(seen) == 0 || lines.Err() != nil {
		return endedEarly(lines, "its first Train cell")
	}
	return emit.all(examples)
}

// relationPrefix starts the name of a column that is a relation.
const relationPrefix = "REL$"

type uschemaCell struct {
	column          string
	pair            [2]string
	train, observed bool
}

func isCell(line string) bool {
	_, err := parseCell(line)
	return err == nil
}

func parseCell(line string) (uschemaCell, error) {
	fields := strings.Split(strings.TrimRight(line, " \t"), "\t")
	if len(fields) != 5 {
		return uschemaCell{}, fmt.Errorf(
			"expected 5 fields apart by tabs (column, entity, entity, Train or Test, 1 or 0), but found %d",
			len(fields))
	}
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	column, head, tail, split, number := fields[0], fields[1], fields[2], fields[3], fields[4]
	if slices.Contains(fields, "") || column == relationPrefix {
		return uschemaCell{}, errors.New("a field is empty")
	}
	train := strings.EqualFold(split, "Train")
	if !train && !strings.EqualFold(split, "Test") {
		return uschemaCell{}, fmt.Errorf("field 4 is %s, not Train or Test", textfile.Excerpt(split))
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil || value != 0 && value != 1 {
		return uschemaCell{}, fmt.Errorf("field 5 is %s, not 1 or 0", textfile.Excerpt(number))
	}
	return uschemaCell{column: column, pair: [2]string{head, tail}, train: train, observed: train && value == 1}, nil
}
