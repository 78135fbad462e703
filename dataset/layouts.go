package dataset

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"repro/dataset/internal/records"
)

// layout says where a kind of JSON record has its text, its entities and its labels.
type layout struct {
	name string
	// marks are the paths by which its records are known. They must all be there; a|b asks for either.
	marks []string
	// labelMark is one more, which a record that is to be scored may lack if it has no label at all.
	labelMark string
	// columns are tried in their order, and the first of a role that a record has counts.
	// The other roles go by their usual names, unless the layout is closed.
	columns []Column
	// inTriple has the columns within each triple, if the records list triples.
	inTriple []Column
	// A closed layout has no other keys, and its positions count whatever they hold.
	closed bool
	// inclusive says that spans include their end, unless the file shows otherwise.
	inclusive bool
	// bySentence says that the data sets in this layout are scored by sentence, not by entity pair.
	bySentence bool
	// labelledByGroup says that the key of a list is the label of its records, even in a file of one list.
	labelledByGroup bool
	// typesOnly says that the list of entities only gives their types. Otherwise it gives
	// their places too, and every ordered pair of them that no triple has is NA.
	typesOnly bool
	// refusal, if there is one, says why the records cannot be read, and what to do.
	refusal string
}

const splitDocuments = "Its relations hold between entities of a whole document, but repro reads sentences. " +
	"Write a record for each sentence that names both entities of a pair, " +
	"with the keys head, tail, relation and sentence"

// layouts is the table of layouts. A record has the first one whose marks it has.
var layouts = []layout{
	{
		name:  "FewRel",
		marks: []string{"h.2.0.0", "t.2.0.0"},
		columns: []Column{
			{Role: headRole, Name: "h.0"},
			{Role: headIDRole, Name: "h.1"},
			{Role: headSpanRole, Name: "h.2"},
			{Role: tailRole, Name: "t.0"},
			{Role: tailIDRole, Name: "t.1"},
			{Role: tailSpanRole, Name: "t.2"},
		},
		inclusive:       true,
		bySentence:      true,
		labelledByGroup: true,
	},
	{
		name:      "OpenNRE",
		marks:     []string{"h.name|h.id|h.pos", "t.name|t.id|t.pos", "text|token|features"},
		labelMark: "relation|anno_relation_list",
		columns: []Column{
			{Role: headRole, Name: "h"},
			{Role: tailRole, Name: "t"},
			{Role: relationRole, Name: "anno_relation_list"},
			{Role: relationRole, Name: "relation"},
			{Role: holdsRole, Name: "label"},
			{Role: sentenceRole, Name: "text"},
			{Role: tokensRole, Name: "token"},
			{Role: featuresRole, Name: "features"},
			{Role: idRole, Name: "id"},
		},
		closed: true,
	},
	{
		name:       "TACRED",
		marks:      []string{"subj_start", "subj_end", "obj_start", "obj_end", "token|tokens"},
		inclusive:  true,
		bySentence: true,
	},
	{
		name:    "triple lists (CasRel)",
		marks:   []string{"triple_list"},
		columns: []Column{{Role: triplesRole, Name: "triple_list"}},
	},
	{
		name:  "CoType",
		marks: []string{"sentText", "relationMentions"},
		columns: []Column{
			{Role: sentenceRole, Name: "sentText"},
			{Role: triplesRole, Name: "relationMentions"},
			{Role: entitiesRole, Name: "entityMentions"},
		},
		typesOnly: true,
	},
	{
		name:    "DuIE",
		marks:   []string{"spo_list"},
		columns: []Column{{Role: triplesRole, Name: "spo_list"}},
	},
	{
		name:     "lists of entities and relations",
		marks:    []string{"entities", "tokens|token|text|sentence"},
		columns:  []Column{{Role: entitiesRole, Name: "entities"}, {Role: triplesRole, Name: "relations"}},
		inTriple: []Column{{Role: relationRole, Name: "type"}},
	},
	{
		name:  "RESIDE",
		marks: []string{"sub", "obj", "sent"},
		columns: []Column{
			{Role: headRole, Name: "sub"},
			{Role: tailRole, Name: "obj"},
			{Role: relationRole, Name: "rel"},
			{Role: sentenceRole, Name: "sent"},
		},
	},
	{
		name:  "OpenNRE's older arrays",
		marks: []string{"head.word", "tail.word"},
	},
	{
		name:    "DocRED",
		marks:   []string{"vertexSet", "sents"},
		refusal: splitDocuments,
	},
	{
		name:    "DyGIE (as SciERC and ACE come)",
		marks:   []string{"sentences.0.0", "ner"},
		refusal: splitDocuments,
	},
	{name: "flat records"},
}

// hasManyPairs reports whether the records of a layout list their pairs.
func (l *layout) hasManyPairs() bool { return l.refusal != "" || hasRole(l.columns, triplesRole) }

// layoutsOf yields the layouts whose marks a record has, in the order of the table.
func layoutsOf(record records.Value, unlabelled bool) iter.Seq[*layout] {
	lacks := func(mark string) bool {
		isThere := func(path string) bool { return hasPath(record, path) }
		return !slices.ContainsFunc(strings.Split(mark, "|"), isThere)
	}
	return func(yield func(*layout) bool) {
		for i := range layouts {
			l := &layouts[i]
			if slices.ContainsFunc(l.marks, lacks) {
				continue
			}
			labelFits := l.labelMark == "" || !lacks(l.labelMark) || unlabelled && !hasLabel(record)
			if labelFits && !yield(l) {
				return
			}
		}
	}
}

func hasLabel(record records.Value) bool {
	keys, _ := record.Members()
	found, _ := findPlaces(keys, nil, []Role{relationRole}) // two labels are labels too
	return found.has(relationRole)
}

func hasPath(v records.Value, path string) bool {
	found, _ := v.At(strings.Split(path, ".")...)
	return found.Exists()
}

// find returns the fields of an object that have one of the roles. The spec's columns go before the layout's.
func (l *layout) find(object records.Value, named []Column, roles []Role) (fields, error) {
	columns := slices.Clone(named)
	wantsSentence := hasRole(named, sentenceRole)
	for _, c := range l.columns {
		replaced := hasRole(columns, c.Role) || wantsSentence && (c.Role == featuresRole || c.Role == tokensRole)
		if slices.Contains(roles, c.Role) && !replaced && hasPath(object, c.Name) {
			columns = append(columns, c)
		}
	}
	if l.closed {
		roles = nil
	}
	keys, values := object.Members()
	found, err := findPlaces(keys, columns, roles)
	return fields{places: found, values: values, keys: keys, closed: l.closed}, err
}

// neededRoles are those that no record may lack if a spec names them.
var neededRoles = []Role{headRole, tailRole, relationRole, sentenceRole, tokensRole, featuresRole, triplesRole}

// find is layout.find with the spec's columns. A file's first row must have them all, which shows any slip.
// A later one may lack what is optional, such as a type. A model keeps the columns of its training data,
// but may be given records of any layout, so for its input they are all optional.
func (f *rowFile) find(l *layout, object records.Value, roles []Role) (fields, error) {
	isFirst := len(f.rows) == 0
	var named []Column
	for _, c := range f.Rows.Columns {
		required := !f.unlabelled && (isFirst || slices.Contains(neededRoles, c.Role))
		if slices.Contains(roles, c.Role) && (required || hasPath(object, c.Name)) {
			named = append(named, c)
		}
	}
	found, err := l.find(object, named, roles)
	if err == nil && isFirst {
		err = found.checkPaths(named)
	}
	if err != nil {
		return found, fmt.Errorf("%w; the keys are %s", err, quoted(object.Paths()))
	}
	return found, nil
}
