package dataset

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"repro/dataset/internal/pyliteral"
	"repro/internal/files/textfile"
	"repro/internal/text/lexical"
)

// openNRELine is a line of OpenNRE's files, which has either Text or Token.
type openNRELine struct {
	Text      *string        `json:"text"`
	Token     []string       `json:"token"`
	Features  []string       `json:"features"`
	Relation  *scalar        `json:"relation"`
	Annotated []scalar       `json:"anno_relation_list"`
	Head      *openNREEntity `json:"h"`
	Tail      *openNREEntity `json:"t"`
}

type openNREEntity struct {
	ID   scalar `json:"id"`
	Name scalar `json:"name"`
	Type scalar `json:"type"`
	Pos  []int  `json:"pos"`
}

func (e *openNREEntity) entity() entity {
	return entity{strings.TrimSpace(string(e.ID)), strings.TrimSpace(string(e.Name)), strings.TrimSpace(string(e.Type))}
}

// scalar is a string, or a number as it is written.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	if data[0] == '-' || data[0] >= '0' && data[0] <= '9' {
		*s = scalar(data)
		return nil
	}
	return json.Unmarshal(data, (*string)(s))
}

// startsJSON accepts a list of objects too, so that the reader can say that it wants an object on each line.
func startsJSON(line string) bool {
	return strings.HasPrefix(line, "{") || line == "[" || strings.HasPrefix(line, "[{")
}

// jsonl reads OpenNRE's lines, as JSON or as Python literals.
func (r *reader) jsonl(lines *textfile.Lines, emit emitter) error {
	bags := r.newRowBags()
	for nextFilled(lines) {
		row, err := r.jsonRow(strings.TrimSpace(lines.Text()))
		if row.line = lines.Number(); err == nil {
			err = bags.add(row)
		}
		if err != nil {
			return lines.Errorf("%w", err)
		}
	}
	return bags.finish(lines, emit)
}

func (r *reader) jsonRow(text string) (row, error) {
	if text[0] != '{' {
		return row{}, fmt.Errorf("expected one {…} object on each line, but found %s", textfile.Excerpt(text))
	}
	data, err := pyliteral.ToJSON(text)
	var line openNRELine
	if err == nil {
		err = json.Unmarshal(data, &line)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return row{}, fmt.Errorf("%q cannot be a JSON %s", wrong.Field, wrong.Value)
	}
	switch {
	case err != nil:
		return row{}, fmt.Errorf("the line is not one whole object: %w", err)
	case line.Head == nil || line.Tail == nil:
		return row{}, errors.New(`the line lacks "h" or "t"`)
	case line.Text == nil && line.Token == nil && line.Features == nil:
		return row{}, errors.New(`the line has none of "text", "token" and "features"`)
	case line.Relation == nil && line.Annotated == nil && !r.unlabelled:
		return row{}, errors.New(`the line has neither "relation" nor "anno_relation_list"`)
	}
	return line.row()
}

func (line openNRELine) row() (row, error) {
	out := row{head: line.Head.entity(), tail: line.Tail.entity(), features: line.Features}
	if line.Annotated == nil && line.Relation != nil {
		line.Annotated = []scalar{*line.Relation}
	}
	for _, relation := range line.Annotated {
		out.relations = append(out.relations, string(relation))
	}
	// Positions count tokens if there are any, and else code points.
	units, glue, unit := line.Token, " ", "tokens"
	if units == nil && line.Text != nil {
		units, glue, unit = strings.Split(*line.Text, ""), "", "characters"
	}
	out.text = withoutEndMark(strings.Join(units, glue))
	if line.Head.Pos == nil || line.Tail.Pos == nil || units == nil {
		return out, nil
	}
	for _, pos := range [][]int{line.Head.Pos, line.Tail.Pos} {
		if len(pos) != 2 || pos[0] < 0 || pos[0] >= pos[1] || pos[1] > len(units) {
			return out, fmt.Errorf(`"pos" is %.40s, but must be [from, to) within the sentence's %d %s`, fmt.Sprint(pos), len(units), unit)
		}
	}
	// Cut the sentence at the entities' edges, and note the token at each cut.
	s, tokenAt, from := &lexical.Sentence{Located: true}, make(map[int]int), 0
	for _, cut := range slices.Sorted(slices.Values(slices.Concat(line.Head.Pos, line.Tail.Pos))) {
		s.Tokens = append(s.Tokens, lexical.Tokens(strings.Join(units[from:cut], glue))...)
		tokenAt[cut], from = len(s.Tokens), cut
	}
	s.Tokens = append(s.Tokens, lexical.Tokens(withoutEndMark(strings.Join(units[from:], glue)))...)
	place := func(e *entity, pos []int) lexical.Span {
		e.name = cmp.Or(e.name, strings.Join(units[pos[0]:pos[1]], glue))
		return lexical.Span{From: tokenAt[pos[0]], To: tokenAt[pos[1]]}
	}
	s.Head, s.Tail, out.placed = place(&out.head, line.Head.Pos), place(&out.tail, line.Tail.Pos), s
	return out, nil
}
