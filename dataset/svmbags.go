package dataset

import (
	"fmt"
	"strconv"
	"strings"

	"repro/internal/files/textfile"
)

// maxCount bounds every count that a file declares. Memory is reserved only
// for what is really there, so the limit only catches nonsense.
const maxCount = 1_000_000_000

func isWholeNumber(line string) bool {
	_, err := strconv.Atoi(line)
	return err == nil
}

// svmBags reads the number of bags and of relations, and then for each bag
// its number of labels, the labels, its number of mentions, and the mentions.
func (r *reader) svmBags(lines *textfile.Lines, emit emitter) error {
	bags, err := readNumber(lines, "the number of bags", 0, maxCount)
	if err != nil {
		return err
	}
	relations, err := readNumber(lines, "the number of relations", 1, maxCount)
	if err != nil {
		return err
	}
	if len(r.Relations) > 0 && len(r.Relations) != relations {
		return lines.Errorf("the file has %d relations, but dataset.relations names %d", relations, len(r.Relations))
	}
	for i := range bags {
		example, err := r.svmBag(lines, fmt.Sprintf("bag %d of %d", i+1, bags), relations)
		if err == nil {
			err = emit(example)
		}
		if err != nil {
			return err
		}
	}
	if nextFilled(lines) {
		return lines.Errorf("the file goes on after the %d bags that its first line promises", bags)
	}
	return lines.Err()
}

func (r *reader) svmBag(lines *textfile.Lines, bag string, relations int) (Example, error) {
	var e Example
	labels, err := readNumber(lines, "the number of labels of "+bag, 0, relations)
	if err != nil {
		return e, err
	}
	for range labels {
		label, err := readNumber(lines, "a label of "+bag, 1, relations)
		if err != nil {
			return e, err
		}
		e.Labels = append(e.Labels, r.numberedRelation(label))
	}
	mentions, err := readNumber(lines, "the number of mentions of "+bag, 0, maxCount)
	if err != nil {
		return e, err
	}
	for range mentions {
		if !nextFilled(lines) {
			return e, endedEarly(lines, "a mention of "+bag)
		}
		mention, err := r.svmMention(lines.Text())
		if err != nil {
			return e, lines.Errorf("a mention of %s: %w", bag, err)
		}
		e.Mentions = append(e.Mentions, mention)
	}
	return e, nil
}

// svmMention parses "n id:count id:count …".
func (r *reader) svmMention(line string) (Mention, error) {
	fields := strings.Fields(line)
	declared, err := strconv.Atoi(fields[0])
	if err != nil {
		return nil, fmt.Errorf("it starts with %s, not with its number of features", textfile.Excerpt(fields[0]))
	}
	if declared != len(fields)-1 {
		return nil, fmt.Errorf("it promises %d features, but lists %d", declared, len(fields)-1)
	}
	occurrences := make([]Occurrence, 0, declared)
	for _, field := range fields[1:] {
		name, text, _ := strings.Cut(field, ":")
		id, errID := strconv.ParseUint(name, 10, 63)
		count := 1.0
		var errCount error
		if text != "1.0" { // nearly all counts are, and parsing is slow
			count, errCount = strconv.ParseFloat(text, 32)
		}
		if errID != nil || errCount != nil || !(count >= 0 && count <= maxCount) {
			return nil, fmt.Errorf("%s is not id:count, with a whole id and a count from 0 to %d",
				textfile.Excerpt(field), maxCount)
		}
		if name[0] == '0' { // 007 and 7 are one feature
			name = strconv.FormatUint(id, 10)
		}
		if count > 0 {
			occurrences = append(occurrences, Occurrence{Feature: r.features.id(name), Count: float32(count)})
		}
	}
	return newMention(occurrences), nil
}

func readNumber(lines *textfile.Lines, what string, least, most int) (int, error) {
	if !nextFilled(lines) {
		return 0, endedEarly(lines, what)
	}
	n, err := strconv.Atoi(strings.TrimSpace(lines.Text()))
	if err != nil || n < least || n > most {
		return 0, lines.Errorf("expected %s, a whole number from %d to %d, but found %s",
			what, least, most, textfile.Excerpt(lines.Text()))
	}
	return n, nil
}
