package dataset

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"repro/internal/files/textfile"
)

// numberedSentence is the first line of a record of SemEval-2010 task 8 or KBP37.
var numberedSentence = regexp.MustCompile(`^(\d+)\s+(.*)$`)

// taggedLayout is that of any file whose entities only tags give.
var taggedLayout = layout{name: "tagged sentences", bySentence: true}

// startsTagged tells SemEval's records from a table of numbers and sentences, in which every line has tags.
func startsTagged(lines []string) bool {
	return numberedSentence.MatchString(lines[0]) && hasTags(lines[0]) && len(lines) > 1 && !hasTags(lines[1])
}

// tagged reads records of two or three lines: a number and a sentence in quotation marks, its label, and a comment.
func (r *reader) tagged(lines *textfile.Lines, emit emitter) error {
	file := r.newRowFile(lines.Name())
	file.layout = taggedLayout
	for nextFilled(lines) {
		if err := file.addTaggedLine(strings.TrimSpace(lines.Text()), lines.Number()); err != nil {
			return lines.Errorf("%w", err)
		}
	}
	if len(file.rows) == 0 || lines.Err() != nil {
		return endedEarly(lines, "its first sentence")
	}
	if file.awaitsLabel() && !r.unlabelled {
		return endedEarly(lines, "the label of its last sentence")
	}
	return file.finish(emit)
}

func (f *rowFile) awaitsLabel() bool {
	return len(f.rows) > 0 && f.rows[len(f.rows)-1].relations == nil
}

func (f *rowFile) addTaggedLine(line string, number int) error {
	match := numberedSentence.FindStringSubmatch(line)
	isComment := strings.HasPrefix(strings.ToLower(line), "comment:")
	switch {
	case match == nil && !isComment && f.awaitsLabel():
		f.rows[len(f.rows)-1].relations = []string{line}
		return nil
	case f.awaitsLabel() && !f.unlabelled:
		return errors.New("the sentence before this line has no label; use the file that has the labels")
	case isComment:
		return nil
	case match == nil:
		return fmt.Errorf("expected a number and a sentence, but found %s", textfile.Excerpt(line))
	}
	sentence := row{line: number, id: match[1], text: unquoted(match[2])}
	if !sentence.takeTags() {
		return errLacksTags
	}
	f.rows = append(f.rows, &sentence)
	return nil
}

func unquoted(text string) string {
	if len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' {
		return text[1 : len(text)-1]
	}
	return text
}
