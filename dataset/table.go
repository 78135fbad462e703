package dataset

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"repro/dataset/internal/pyliteral"
	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
	"repro/internal/text/lexical"
)

// tableShape is what the start of a table says of its rows.
type tableShape struct {
	layout
	// header is nil if there is none.
	header []string
	width  int
}

// table reads a CSV or TSV file with a row for each sentence.
func (r *reader) table(lines *textfile.Lines, emit emitter) error {
	rows := delimited.NewReader(lines)
	shape, err := r.tableStart(rows)
	if err != nil {
		return err
	}
	bags := r.newRowBags()
	for {
		fields, ok := rows.Next(shape.width)
		if !ok {
			break
		}
		if slices.Equal(delimited.Filled(fields), shape.header) { // as where files were joined
			continue
		}
		if shape.header == nil && len(fields) > shape.width && fields[shape.width] == endMark {
			fields[shape.width] = ""
		}
		if err := rows.CheckWidth(fields, shape.width); err != nil {
			return err
		}
		row, err := r.tableRow(shape.layout, fields)
		if err != nil {
			return rows.Errorf("%w", err)
		}
		row.line = rows.Line()
		if err := bags.add(row); err != nil {
			return rows.Errorf("%w", err)
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return bags.finish(lines, emit)
}

// tableStart moves to the first row, and finds the columns: by the places that
// the spec gives, or else by a header, or else by a known layout that has none.
func (r *reader) tableStart(rows *delimited.Reader) (tableShape, error) {
	separators := cmp.Or(r.Rows.Separator, delimited.Separators)
	named := r.Rows.Columns
	headerless := []layout{thunlpLayout}
	if r.unlabelled {
		headerless = append(headerless, unlabelledThunlpLayout)
		namesRelation := func(c Column) bool { return c.Role == relationRole && c.Place == 0 }
		named = slices.DeleteFunc(slices.Clone(named), namesRelation)
	}
	if len(named) > 0 && named[0].Place > 0 {
		return r.startByPlace(rows, separators)
	}

	search := headerSearch{named: named, unlabelled: r.unlabelled}
	if rows.Find(separators, false, search.isHeader) {
		if search.err != nil {
			rows.Next(search.shape.width) // so that the error is at the header's line
			return tableShape{}, rows.Errorf("%w", search.err)
		}
		return search.shape, nil
	}
	if search.nearMiss == nil && len(named) == 0 {
		for _, l := range headerless {
			if rows.Find(separators, true, l.isRow) {
				return tableShape{layout: l, width: len(l)}, nil
			}
		}
	}

	first := rows.First()
	switch {
	case first == "":
		return tableShape{}, rows.Errorf("the file is empty")
	case search.nearMiss != nil:
		return tableShape{}, rows.Errorf("%w", search.nearMiss)
	}
	return tableShape{}, rows.Errorf("%s is no header with a head, a tail, a relation and a sentence, "+
		"and no row of the six thunlp columns; give the columns' names, or their places from 1, as dataset.columns, "+
		"and an unusual separator as dataset.separator", textfile.Excerpt(first))
}

// headerSearch tries rows as the header of a table.
type headerSearch struct {
	named      []Column
	unlabelled bool
	// shape and err are what the last row would give.
	shape tableShape
	err   error
	// nearMiss says what is amiss with the first row that names some of the columns, but not all.
	nearMiss error
}

func (s *headerSearch) isHeader(fields []string) bool {
	const fewestRoles = 2 // a title or a row of data may hold one usual name by chance
	header := delimited.Filled(fields)
	found, err := headerLayout(header, s.named)
	s.shape = tableShape{layout: found, header: header, width: len(header)}
	s.err = err
	lacking := found.lacks(s.unlabelled)
	if lacking != "" && s.nearMiss == nil && len(found) >= fewestRoles {
		s.nearMiss = cmp.Or(err, fmt.Errorf(
			"the header has no usual name for the %s; name its column as dataset.columns.%s", lacking, lacking))
	}
	return lacking == ""
}

func (r *reader) startByPlace(rows *delimited.Reader, separators string) (shape tableShape, err error) {
	shape.layout = make(layout)
	for _, c := range r.Rows.Columns {
		shape.layout[c.Role] = c.Place - 1
	}
	if role := shape.lacks(r.unlabelled); role != "" {
		return shape, rows.Errorf("dataset.columns gives places, and so must give that of the %s too", role)
	}
	needed := slices.Max(slices.Collect(maps.Values(shape.layout))) + 1
	isWideEnough := func(fields []string) bool {
		shape.width = max(needed, len(delimited.Filled(fields)))
		return len(fields) >= needed
	}
	if !rows.Find(separators, true, isWideEnough) {
		rows.First() // so that the error is at that line
		return shape, rows.Errorf(
			"no row has the %d fields of dataset.columns; give an unusual separator as dataset.separator", needed)
	}
	return shape, nil
}

// isRow tells a row of a headerless layout from a header of as many unusual names.
func (l layout) isRow(fields []string) bool {
	fields = delimited.Filled(fields)
	if n := len(l); len(fields) != n {
		return len(fields) == n+1 && fields[n] == endMark
	}
	tokens := func(role Role) []string { return lexical.Tokens(l.field(fields, role)) }
	_, _, located := lexical.Locate(tokens(sentenceRole), tokens(headRole), tokens(tailRole))
	return located || strings.HasSuffix(l.field(fields, sentenceRole), endMark)
}

func (r *reader) tableRow(l layout, fields []string) (row, error) {
	get := func(role Role) string { return l.field(fields, role) }
	out := row{
		head:      entity{id: get(headIDRole), name: get(headRole), kind: get(headTypeRole)},
		tail:      entity{id: get(tailIDRole), name: get(tailRole), kind: get(tailTypeRole)},
		relations: []string{get(relationRole)},
		text:      withoutEndMark(get(sentenceRole)),
	}
	if list, ok := parseList(get(relationRole)); ok {
		out.relations = list
	}
	if l.has(featuresRole) {
		out.features = parseFeatures(get(featuresRole), r.Rows.FeatureSeparator)
	} else if out.text == "" {
		return out, errors.New("the sentence is empty")
	}
	return out, nil
}

// parseFeatures never returns nil, which would ask for the features of the sentence.
func parseFeatures(field, separator string) []string {
	listed, isList := parseList(field)
	switch {
	case isList:
	case separator == "":
		listed = strings.Fields(field)
	default:
		listed = strings.Split(field, separator)
	}
	features := []string{}
	for _, feature := range listed {
		if trimmed := strings.TrimSpace(feature); trimmed != "" {
			features = append(features, trimmed)
		}
	}
	return features
}

// parseList reads a field that is a list of strings, in JSON or as Python prints it.
func parseList(field string) (list []string, ok bool) {
	if !strings.HasPrefix(field, "[") {
		return nil, false
	}
	var items []scalar
	if data, err := pyliteral.ToJSON(field); err != nil || json.Unmarshal(data, &items) != nil {
		return nil, false
	}
	for _, item := range items {
		list = append(list, string(item))
	}
	return list, true
}
