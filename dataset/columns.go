package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"repro/dataset/internal/records"
	"repro/internal/files/delimited"
	"repro/internal/files/textfile"
)

// Role is what a column of a Table holds, or a key of a JSON record.
type Role string

// The roles, by their keys in a spec.
const (
	headRole      Role = "head"
	tailRole      Role = "tail"
	relationRole  Role = "relation"
	sentenceRole  Role = "sentence"
	featuresRole  Role = "features"
	headIDRole    Role = "head_id"
	tailIDRole    Role = "tail_id"
	headTypeRole  Role = "head_type"
	tailTypeRole  Role = "tail_type"
	idRole        Role = "id"
	tokensRole    Role = "tokens"
	headSpanRole  Role = "head_span"
	tailSpanRole  Role = "tail_span"
	headStartRole Role = "head_start"
	tailStartRole Role = "tail_start"
	headEndRole   Role = "head_end"
	tailEndRole   Role = "tail_end"
	triplesRole   Role = "triples"
	entitiesRole  Role = "entities"
	holdsRole     Role = "holds"
)

var (
	// mainRoles shape the bags and their features, so two columns that could take one of them are an error.
	mainRoles = []Role{
		headRole, tailRole, relationRole, sentenceRole, featuresRole,
		headIDRole, tailIDRole, headTypeRole, tailTypeRole,
	}
	onePairRoles = slices.Concat(mainRoles, extraRoles)
	extraRoles   = slices.Concat([]Role{idRole, tokensRole, holdsRole}, positionRoles)
	allRoles     = slices.Concat(onePairRoles, []Role{triplesRole, entitiesRole})

	positionRoles = []Role{headSpanRole, tailSpanRole, headStartRole, tailStartRole, headEndRole, tailEndRole}

	// All the triples of a record share the sentenceRoles, and each has the tripleRoles for itself.
	sentenceRoles = []Role{sentenceRole, tokensRole, idRole, triplesRole, entitiesRole}
	tripleRoles   = slices.Concat(positionRoles, []Role{
		headRole, tailRole, relationRole, headIDRole, tailIDRole, headTypeRole, tailTypeRole,
	})
)

// Roles lists every role.
func Roles() []Role { return slices.Clone(allRoles) }

// Column gives a role to a column, by its name in the header or, in a file without one, by its place from 1.
// A name may be a path into what the column holds, such as h.name or h.0.
type Column struct {
	Role  Role   `json:"role"`
	Name  string `json:"name,omitempty"`
	Place int    `json:"place,omitempty"`
}

func hasRole(columns []Column, role Role) bool {
	return slices.ContainsFunc(columns, func(c Column) bool { return c.Role == role })
}

// place is a column, from 0, and a path into its value.
type place struct {
	column int
	path   []string
}

// places says where the roles are in a row of a table, or among the members of an object.
type places map[Role]place

// inOrder gives the roles to the first columns.
func inOrder(roles ...Role) places {
	p := make(places)
	for column, role := range roles {
		p[role] = place{column: column}
	}
	return p
}

func (p places) has(roles ...Role) bool {
	return slices.ContainsFunc(roles, func(role Role) bool {
		_, ok := p[role]
		return ok
	})
}

// describe says which column has which role. Without a header, it gives their places.
func (p places) describe(header []string, named []Column) string {
	var parts []string
	for _, role := range allRoles {
		at, ok := p[role]
		switch {
		case !ok, role == holdsRole && !hasRole(named, role):
		case header == nil:
			parts = append(parts, fmt.Sprintf("%s = %d", role, at.column+1))
		case at.column < len(header):
			path := append([]string{header[at.column]}, at.path...)
			parts = append(parts, fmt.Sprintf("%s = %q", role, strings.Join(path, ".")))
		}
	}
	return strings.Join(parts, ", ")
}

// lacks returns a role that a row of one pair needs but has no column for, or "".
func (p places) lacks(unlabelled bool) Role {
	return cmp.Or(p.lacksPair(unlabelled), p.lacksSentence())
}

func (p places) lacksPair(unlabelled bool) Role {
	// With ready-made features no name is sought in a sentence, so ids are enough.
	knows := func(s side) bool { return p.has(s.name, s.span, s.end) || p.has(featuresRole) && p.has(s.id) }
	switch {
	case !knows(headSide):
		return headRole
	case !knows(tailSide):
		return tailRole
	case !p.has(relationRole) && !unlabelled:
		return relationRole
	}
	return ""
}

func (p places) lacksSentence() Role {
	if p.has(sentenceRole, tokensRole, featuresRole) {
		return ""
	}
	return sentenceRole
}

// lacksIfTagged is lacks for sentences whose tags give the entities.
func (p places) lacksIfTagged(unlabelled bool) Role {
	switch {
	case !p.has(sentenceRole, tokensRole):
		return sentenceRole
	case !p.has(relationRole) && !unlabelled:
		return relationRole
	}
	return ""
}

// fields are the values of a row or an object, by their roles.
type fields struct {
	places
	values []records.Value
	// keys are those of an object, and closed says that its layout is.
	keys   []string
	closed bool
	// labelledByGroup says that the relation is the key of the list in which the object stands.
	labelledByGroup bool
}

// get returns the value of a role, which may be absent.
func (f fields) get(role Role) records.Value {
	at, ok := f.places[role]
	if !ok {
		return records.Value{}
	}
	v, _ := f.values[at.column].At(at.path...)
	return v
}

// checkPaths finds the slips in a spec's paths, which would otherwise pass for values that are absent.
func (f fields) checkPaths(named []Column) error {
	for _, c := range named {
		at, ok := f.places[c.Role]
		if !ok {
			continue
		}
		if _, ok := f.values[at.column].At(at.path...); !ok {
			return errNotNamed(c)
		}
	}
	return nil
}

func errNotNamed(c Column) error {
	return fmt.Errorf("no column is named %q, as dataset.columns.%s has it", c.Name, c.Role)
}

// findPlaces finds some roles among the names of a header: those that are named, and then the others by
// their usual names. With an error it still returns those that it could find.
func findPlaces(header []string, named []Column, roles []Role) (p places, err error) {
	keys := make([]string, len(header))
	for i, name := range header {
		keys[i] = delimited.Key(name)
	}
	p = make(places)
	for _, c := range named {
		at, ok := placeOf(c.Name, header, keys)
		if !ok {
			err = errNotNamed(c)
			continue
		}
		p[c.Role] = at
	}
	for _, at := range p {
		if at.path == nil {
			keys[at.column] = "" // so that no other role takes the column by its usual name
		}
	}
	// Features and tokens would be used in place of the sentence, so they are not sought if it is named.
	if p.has(sentenceRole, tokensRole) {
		roles = slices.DeleteFunc(slices.Clone(roles), func(r Role) bool { return r == featuresRole || r == tokensRole })
	}
	// Where the first release's names find the pair and the sentence, newer names must not change the bags.
	first := maps.Clone(p)
	errFirst := first.seek(firstNames, roles, header, keys)
	if first.lacks(true) == "" {
		p = first
		err = cmp.Or(errFirst, err)
		roles = slices.DeleteFunc(slices.Clone(roles), func(r Role) bool {
			return r != relationRole && slices.Contains(mainRoles, r)
		})
	}
	err = cmp.Or(p.seek(usualNames, roles, header, keys), err)
	isBeside := p.has(relationRole) && p[holdsRole].column != p[relationRole].column
	if !isBeside && !hasRole(named, holdsRole) {
		delete(p, holdsRole)
	}
	return p, err
}

// seek finds those of the roles that have no place yet.
func (p places) seek(names nameIndex, roles []Role, header, keys []string) (err error) {
	for _, role := range roles {
		if p.has(role) {
			continue
		}
		columns := names.columns(role, keys)
		if len(columns) > 0 {
			p[role] = place{column: columns[0]}
		}
		if len(columns) > 1 && slices.Contains(mainRoles, role) {
			err = fmt.Errorf("both %q and %q could be the %s; name one as dataset.columns.%s",
				header[columns[0]], header[columns[1]], role, role)
		}
	}
	return err
}

// placeOf takes a name for that of a column if there is one, and else for a path.
func placeOf(name string, header, keys []string) (place, bool) {
	column := func(name string) int {
		at := slices.Index(header, name)
		if key := delimited.Key(name); at < 0 && key != "" {
			return slices.Index(keys, key)
		}
		return at
	}
	name = strings.TrimSpace(name)
	if at := column(name); at >= 0 {
		return place{column: at}, true
	}
	path := strings.Split(name, ".")
	at := column(path[0])
	return place{column: at, path: path[1:]}, at >= 0
}

// errLacking says which role has no column, shows the names that the file has, and gives the lines to add.
func errLacking(role Role, names []string) error {
	return fmt.Errorf("there is no usual name for the %[1]s among %[2]s. "+
		"Name it with --set dataset.columns.%[1]s=NAME, or with these lines in the spec:\n"+
		"  [dataset.columns]\n  %[1]s = \"NAME\"", role, quoted(names))
}

// quoted lists the first of some names, for a message.
func quoted(names []string) string {
	const mostShown = 30
	var shown []string
	for _, name := range names[:min(len(names), mostShown)] {
		shown = append(shown, textfile.Excerpt(name))
	}
	if len(names) > mostShown {
		shown = append(shown, "…")
	}
	return cmp.Or(strings.Join(shown, ", "), "no keys")
}
