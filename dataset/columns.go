package dataset

import (
	"fmt"
	"slices"
	"strings"

	"repro/internal/files/delimited"
)

// Role is what a column of a Table holds.
type Role string

// The roles, by their keys in a spec.
const (
	headRole     Role = "head"
	tailRole     Role = "tail"
	relationRole Role = "relation"
	sentenceRole Role = "sentence"
	featuresRole Role = "features"
	headIDRole   Role = "head_id"
	tailIDRole   Role = "tail_id"
	headTypeRole Role = "head_type"
	tailTypeRole Role = "tail_type"
)

// Roles lists every role.
func Roles() []Role {
	return []Role{
		headRole, tailRole, relationRole, sentenceRole, featuresRole,
		headIDRole, tailIDRole, headTypeRole, tailTypeRole,
	}
}

// Column gives a role to a column, by its name in the header or, in a file without one, by its place from 1.
type Column struct {
	Role  Role   `json:"role"`
	Name  string `json:"name,omitempty"`
	Place int    `json:"place,omitempty"`
}

// usualNames has the names of each role's column, as delimited.Key gives them.
// A later group counts only if no column has a name of an earlier one.
var usualNames = map[Role][][]string{
	relationRole: {
		{"relation", "relations"},
		{"rel", "relationname", "relationtype", "reltype", "relationlabel", "predicate", "r"},
		{"label", "labels", "property", "class"},
	},
	sentenceRole: {
		{"sentence", "sentences"},
		{"text", "sent", "sentencetext"},
		{"context", "snippet", "passage", "evidence"},
	},
	featuresRole: {{"features", "feature", "feats"}},
	headRole:     withEndings(headStems, nameEndings),
	tailRole:     withEndings(tailStems, nameEndings),
	headIDRole:   withEndings(headStems, idEndings),
	tailIDRole:   withEndings(tailStems, idEndings),
	headTypeRole: withEndings(headStems, typeEndings),
	tailTypeRole: withEndings(tailStems, typeEndings),
}

// The name of an entity's column is a stem, which tells the side, and an ending, which tells what the column holds.
var (
	headStems = [][]string{
		{"head", "headentity"},
		{"h", "subject", "subj", "sub", "e1", "ent1", "entity1", "arg1", "entitya", "firstentity"},
		{"source", "src"},
	}
	tailStems = [][]string{
		{"tail", "tailentity"},
		{"t", "object", "obj", "e2", "ent2", "entity2", "arg2", "entityb", "secondentity"},
		{"target", "dest", "destination"},
	}
	nameEndings = []string{"", "name", "text", "mention", "word"}
	idEndings   = []string{"id", "guid", "mid"}
	typeEndings = []string{"type", "ner"}
)

func withEndings(stems [][]string, endings []string) [][]string {
	groups := make([][]string, len(stems))
	for i, group := range stems {
		for _, stem := range group {
			for _, ending := range endings {
				groups[i] = append(groups[i], stem+ending)
			}
		}
	}
	return groups
}

// layout has the place, from 0, of each role that a table has.
type layout map[Role]int

// thunlpLayout is that of the headerless NYT and GIDS files.
var thunlpLayout = layout{headIDRole: 0, tailIDRole: 1, headRole: 2, tailRole: 3, relationRole: 4, sentenceRole: 5}

// unlabelledThunlpLayout is the same without the relation.
var unlabelledThunlpLayout = layout{headIDRole: 0, tailIDRole: 1, headRole: 2, tailRole: 3, sentenceRole: 4}

func (l layout) has(role Role) bool {
	_, ok := l[role]
	return ok
}

func (l layout) field(fields []string, role Role) string {
	if at, ok := l[role]; ok {
		return fields[at]
	}
	return ""
}

// lacks returns a role that must have a column but has none, or "".
func (l layout) lacks(unlabelled bool) Role {
	// With ready-made features no name is sought in a sentence, so ids are enough.
	ready := l.has(featuresRole)
	switch {
	case !l.has(headRole) && (!ready || !l.has(headIDRole)):
		return headRole
	case !l.has(tailRole) && (!ready || !l.has(tailIDRole)):
		return tailRole
	case !l.has(relationRole) && !unlabelled:
		return relationRole
	case !l.has(sentenceRole) && !ready:
		return sentenceRole
	}
	return ""
}

// headerLayout finds the roles in a header. With an error it still returns those that it could find.
func headerLayout(header []string, named []Column) (l layout, err error) {
	keys := make([]string, len(header))
	for i, name := range header {
		keys[i] = delimited.Key(name)
	}
	l = make(layout)
	for _, c := range named {
		at := slices.Index(header, strings.TrimSpace(c.Name))
		if key := delimited.Key(c.Name); at < 0 && key != "" {
			at = slices.Index(keys, key)
		}
		if at < 0 {
			err = fmt.Errorf("no column is named %q, as dataset.columns.%s has it", c.Name, c.Role)
			continue
		}
		l[c.Role] = at
		keys[at] = "" // so that no other role takes the column by its usual name
	}
	// Features would be used in place of the sentence, so they are not sought if the spec names the sentence.
	wantsSentence := l.has(sentenceRole)
	for _, role := range Roles() {
		for _, names := range usualNames[role] {
			usual := func(key string) bool { return slices.Contains(names, key) }
			at := slices.IndexFunc(keys, usual)
			if at < 0 || l.has(role) || role == featuresRole && wantsSentence {
				continue
			}
			if other := slices.IndexFunc(keys[at+1:], usual); other >= 0 {
				err = fmt.Errorf("both %q and %q could be the %s; name one as dataset.columns.%s",
					header[at], header[at+1+other], role, role)
			}
			l[role] = at
		}
	}
	return l, err
}
