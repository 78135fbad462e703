package dataset

import (
	"cmp"
	"encoding/json"
	"errors"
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
		if row.line = rows.Line(); err == nil {
			err = bags.add(row)
		}
		if err != nil {
			return rows.Errorf("%w", err)
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return bags.finish(lines, emit)
}

func (r *reader) tableStart(rows *delimited.Reader) (shape tableShape, err error) {
	separators, named := cmp.Or(r.Rows.Separator, delimited.Separators), r.Rows.Columns
	headerless := []layout{thunlpLayout}
	if r.unlabelled {
		headerless = append(headerless, unlabelledThunlpLayout)
		named = slices.DeleteFunc(slices.Clone(named), func(c Column) bool { return c.Role == relationRole && c.Place == 0 })
	}
	if len(named) > 0 && named[0].Place > 0 {
		return r.startByPlace(rows, separators)
	}
	var nearMiss error
	if rows.Find(separators, false, func(fields []string) bool {
		shape.header = delimited.Filled(fields)
		shape.layout, err = headerLayout(shape.header, named)
		lacking := shape.lacks(r.unlabelled)
		if nearMiss == nil && lacking != "" && len(shape.layout) >= 2 {
			nearMiss = cmp.Or(err, errors.New("the header has no usual name for the "+string(lacking)+"; name its column as dataset.columns."+string(lacking)))
		}
		return lacking == ""
	}) {
		if shape.width = len(shape.header); err != nil {
			rows.Next(shape.width)
			return shape, rows.Errorf("%w", err)
		}
		return shape, nil
	}
	for _, l := range headerless {
		if nearMiss == nil && len(named) == 0 && rows.Find(separators, true, l.isRow) {
			return tableShape{layout: l, width: len(l)}, nil
		}
	}
	if first := rows.First(); first == "" {
		return shape, rows.Errorf("the file is empty")
	} else if nearMiss == nil {
		return shape, rows.Errorf("%s is no header with a head, a tail, a relation and a sentence, and no row of the six thunlp columns; "+
			"give the columns' names, or their places from 1, as dataset.columns, and an unusual separator as dataset.separator", textfile.Excerpt(first))
	}
	return shape, rows.Errorf("%w", nearMiss)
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
	if !rows.Find(separators, true, func(fields []string) bool {
		shape.width = max(needed, len(delimited.Filled(fields)))
		return len(fields) >= needed
	}) {
		rows.First()
		return shape, rows.Errorf("no row has the %d fields of dataset.columns; give an unusual separator as dataset.separator", needed)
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
		head: entity{get(headIDRole), get(headRole), get(headTypeRole)}, tail: entity{get(tailIDRole), get(tailRole), get(tailTypeRole)},
		relations: []string{get(relationRole)}, text: withoutEndMark(get(sentenceRole)),
	}
	if list, ok := parseList(get(relationRole)); ok {
		out.relations = list
	}
	if !l.has(featuresRole) {
		if out.text == "" {
			return out, errors.New("the sentence is empty")
		}
		return out, nil
	}
	cell := get(featuresRole)
	features, isList := parseList(cell)
	if !isList && r.Rows.FeatureSeparator == "" {
		features = strings.Fields(cell)
	} else if !isList {
		features = strings.Split(cell, r.Rows.FeatureSeparator)
	}
	out.features = []string{}
	for _, feature := range features {
		if feature = strings.TrimSpace(feature); feature != "" {
			out.features = append(out.features, feature)
		}
	}
	return out, nil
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
