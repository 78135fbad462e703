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
	return entity{
		id:   strings.TrimSpace(string(e.ID)),
		name: strings.TrimSpace(string(e.Name)),
		kind: strings.TrimSpace(string(e.Type)),
	}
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
		if err != nil {
			return lines.Errorf("%w", err)
		}
		row.line = lines.Number()
		if err := bags.add(row); err != nil {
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
	text := line.units()
	out.text = withoutEndMark(text.join(0, len(text.units)))
	head, tail := line.Head.Pos, line.Tail.Pos
	if head == nil || tail == nil || text.units == nil {
		return out, nil
	}
	if err := cmp.Or(text.check(head), text.check(tail)); err != nil {
		return out, err
	}
	out.head.name = cmp.Or(out.head.name, text.join(head[0], head[1]))
	out.tail.name = cmp.Or(out.tail.name, text.join(tail[0], tail[1]))
	out.placed = text.sentence(head, tail)
	return out, nil
}

// unitText is a sentence in the units that its positions count.
type unitText struct {
	units []string
	// glue stands between two units, and unitName is what errors call them.
	glue, unitName string
}

// units returns the line's tokens if it has any, and else its code points.
func (line openNRELine) units() unitText {
	if line.Token == nil && line.Text != nil {
		return unitText{units: strings.Split(*line.Text, ""), unitName: "characters"}
	}
	return unitText{units: line.Token, glue: " ", unitName: "tokens"}
}

func (t unitText) join(from, to int) string { return strings.Join(t.units[from:to], t.glue) }

func (t unitText) check(pos []int) error {
	if len(pos) != 2 || pos[0] < 0 || pos[0] >= pos[1] || pos[1] > len(t.units) {
		return fmt.Errorf(`"pos" is %.40s, but must be [from, to) within the sentence's %d %s`,
			fmt.Sprint(pos), len(t.units), t.unitName)
	}
	return nil
}

// sentence cuts the text at the entities' edges before it cuts it into tokens, so that no token lies across an edge.
func (t unitText) sentence(head, tail []int) *lexical.Sentence {
	cuts := slices.Concat(head, tail)
	slices.Sort(cuts)
	var tokens []string
	tokenAt := make(map[int]int)
	from := 0
	for _, cut := range cuts {
		tokens = append(tokens, lexical.Tokens(t.join(from, cut))...)
		tokenAt[cut] = len(tokens)
		from = cut
	}
	rest := withoutEndMark(t.join(from, len(t.units)))
	return &lexical.Sentence{
		Tokens:  append(tokens, lexical.Tokens(rest)...),
		Head:    lexical.Span{From: tokenAt[head[0]], To: tokenAt[head[1]]},
		Tail:    lexical.Span{From: tokenAt[tail[0]], To: tokenAt[tail[1]]},
		Located: true,
	}
}
