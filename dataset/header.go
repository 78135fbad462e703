package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"repro/internal/files/delimited"
	"repro/internal/text/lexical"
)

// tableShape is what the start of a table says of its rows.
type tableShape struct {
	places
	name string
	// header is nil if there is none.
	header []string
	width  int
	// withoutTags is set if only tags can give the entities. It is the error for a table that has none.
	withoutTags error
	// guessed says that the columns were told apart by what the first row holds.
	guessed bool
}

// The columns of the headerless NYT and GIDS files, with and without the relation.
var (
	thunlpPlaces           = inOrder(headIDRole, tailIDRole, headRole, tailRole, relationRole, sentenceRole)
	unlabelledThunlpPlaces = inOrder(headIDRole, tailIDRole, headRole, tailRole, sentenceRole)
)

// tableStart moves to the first row, and finds the columns: by the places that
// the spec gives, or else by a header, or else by a known layout that has none.
func (r *reader) tableStart(rows grid) (tableShape, error) {
	separators := cmp.Or(r.Rows.Separator, delimited.Separators)
	named := r.Rows.Columns
	if r.unlabelled {
		namesRelation := func(c Column) bool { return (c.Role == relationRole || c.Role == holdsRole) && c.Place == 0 }
		named = slices.DeleteFunc(slices.Clone(named), namesRelation)
	}
	if len(named) > 0 && named[0].Place > 0 {
		return r.startByPlace(rows, separators)
	}

	search := headerSearch{named: named, unlabelled: r.unlabelled}
	if rows.Find(separators, false, search.isHeader) {
		return search.result(rows)
	}
	if search.nearMiss == nil && len(named) == 0 {
		if shape, ok := r.startThunlp(rows, separators); ok {
			return shape, nil
		}
	}
	if rows.Find(separators, false, search.isHeaderOfTagged) {
		return search.result(rows)
	}
	if search.nearMiss == nil && len(named) == 0 {
		if shape, ok := r.startTagged(rows, separators); ok {
			return shape, nil
		}
	}

	first := rows.First()
	switch {
	case first == "":
		return tableShape{}, rows.Errorf("the file is empty")
	case search.nearMiss != nil:
		return tableShape{}, rows.Errorf("%w", search.nearMiss)
	}
	return tableShape{}, rows.Errorf("%.200q is no header with a head, a tail, a relation and a sentence, "+
		"and no row of a known layout. Give the columns' names, or their places from 1, as dataset.columns, "+
		"and an unusual separator as dataset.separator:\n%s", first, columnLines)
}

const columnLines = `  --set 'dataset.columns={head = "NAME", tail = "NAME", relation = "NAME", sentence = "NAME"}'`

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

func (s *headerSearch) result(rows grid) (tableShape, error) {
	if s.err != nil {
		rows.Next(s.shape.width) // so that the error is at the header's line
		return tableShape{}, rows.Errorf("%w", s.err)
	}
	return s.shape, nil
}

func (s *headerSearch) try(fields []string, roles []Role) {
	header := delimited.Filled(fields)
	named := slices.DeleteFunc(slices.Clone(s.named), func(c Column) bool { return !slices.Contains(roles, c.Role) })
	found, err := findPlaces(header, named, roles)
	// A column "tokens" may just as well count them.
	if found.has(sentenceRole, featuresRole) && !hasRole(named, tokensRole) {
		delete(found, tokensRole)
	}
	s.shape = tableShape{places: found, name: "a table with a header", header: header, width: len(header)}
	s.err = err
}

func (s *headerSearch) isHeader(cells []string) bool {
	const fewestRoles = 2 // a title or a row of data may hold one usual name by chance
	s.try(cells, allRoles)
	lacking := s.shape.lacks(s.unlabelled)
	if lacking == "" && !hasRole(s.named, triplesRole) {
		s.try(cells, onePairRoles)
		return true
	}
	if s.shape.listsPairs() {
		s.try(cells, sentenceRoles)
		return true
	}
	if s.nearMiss == nil && len(s.shape.places) >= fewestRoles {
		s.nearMiss = cmp.Or(s.err, errLacking(cmp.Or(lacking, triplesRole), s.shape.header))
	}
	return false
}

// isHeaderOfTagged accepts a header that lacks only the entities.
func (s *headerSearch) isHeaderOfTagged(cells []string) bool {
	s.try(cells, onePairRoles)
	s.shape.withoutTags = errLacking(cmp.Or(s.shape.lacks(s.unlabelled), headRole), s.shape.header)
	return s.shape.lacksIfTagged(s.unlabelled) == "" && !slices.ContainsFunc(cells, hasTags)
}

func (r *reader) startByPlace(rows grid, separators string) (tableShape, error) {
	shape := tableShape{places: make(places), name: "a table without a header"}
	needed := 0
	for _, c := range r.Rows.Columns {
		shape.places[c.Role] = place{column: c.Place - 1}
		needed = max(needed, c.Place)
	}
	if role := shape.lacks(r.unlabelled); role != "" && !shape.listsPairs() {
		shape.withoutTags = fmt.Errorf("dataset.columns gives places, and so must give that of the %s too", role)
		if shape.lacksIfTagged(r.unlabelled) != "" {
			return shape, rows.Errorf("%w", shape.withoutTags)
		}
	}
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

func (r *reader) startThunlp(rows grid, separators string) (tableShape, bool) {
	known := []places{thunlpPlaces}
	if r.unlabelled {
		known = append(known, unlabelledThunlpPlaces)
	}
	for _, p := range known {
		if rows.Find(separators, true, p.isRow) {
			return tableShape{places: p, name: "thunlp's table (as NYT and GIDS come)", width: len(p)}, true
		}
	}
	return tableShape{}, false
}

// isRow tells a row of a headerless layout from a header of as many unusual names.
func (p places) isRow(cells []string) bool {
	cells = delimited.Filled(cells)
	if n := len(p); len(cells) != n {
		return len(cells) == n+1 && cells[n] == endMark
	}
	cell := func(role Role) string { return cells[p[role].column] }
	sentence := cell(sentenceRole)
	return lexical.Locate(sentence, cell(headRole), cell(tailRole), false).Located ||
		strings.HasSuffix(sentence, endMark)
}

// startTagged finds a table without a header that has a tagged sentence, a label and perhaps an id, in any order.
func (r *reader) startTagged(rows grid, separators string) (shape tableShape, ok bool) {
	ok = rows.Find(separators, true, func(cells []string) bool {
		found := taggedPlaces(delimited.Filled(cells), r.unlabelled)
		shape = tableShape{places: found, width: len(found), withoutTags: errLacksTags, guessed: true}
		return found != nil
	})
	return shape, ok
}

// taggedPlaces takes a whole number for the id, unless it must be the label. It returns nil if it cannot tell.
func taggedPlaces(cells []string, unlabelled bool) places {
	found := make(places)
	for column, cell := range cells {
		role := relationRole
		switch {
		case hasTags(cell):
			role = sentenceRole
		case isWholeNumber(cell) && !found.has(idRole) && (len(cells) > 2 || unlabelled):
			role = idRole
		}
		if found.has(role) || role == relationRole && cell == "" {
			return nil
		}
		found[role] = place{column: column}
	}
	if found.lacksIfTagged(unlabelled) != "" {
		return nil
	}
	return found
}
