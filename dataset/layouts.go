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
		name:            "FewRel",
		marks:           []string{"h.2.0.0", "t.2.0.0"},
		columns:         paths("head=h.0 head_id=h.1 head_span=h.2 tail=t.0 tail_id=t.1 tail_span=t.2"),
		inclusive:       true,
		bySentence:      true,
		labelledByGroup: true,
	},
	{
		name:  "OpenNRE",
		marks: []string{"h.name|h.id|h.pos", "t.name|t.id|t.pos", "relation|anno_relation_list", "text|token|features"},
		columns: paths("head=h tail=t relation=anno_relation_list relation=relation " +
			"sentence=text tokens=token features=features id=id"),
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
		columns: paths("triples=triple_list"),
	},
	{
		name:      "CoType",
		marks:     []string{"sentText", "relationMentions"},
		columns:   paths("sentence=sentText triples=relationMentions entities=entityMentions"),
		typesOnly: true,
	},
	{
		name:    "DuIE",
		marks:   []string{"spo_list"},
		columns: paths("triples=spo_list"),
	},
	{
		name:     "SpERT",
		marks:    []string{"entities", "tokens|token|text|sentence"},
		columns:  paths("entities=entities triples=relations"),
		inTriple: paths("relation=type"),
	},
	{
		name:    "RESIDE",
		marks:   []string{"sub", "obj", "sent"},
		columns: paths("head=sub tail=obj relation=rel sentence=sent"),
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

// paths reads a list of role=path.
func paths(list string) (columns []Column) {
	for item := range strings.FieldsSeq(list) {
		role, path, _ := strings.Cut(item, "=")
		columns = append(columns, Column{Role: Role(role), Name: path})
	}
	return columns
}

// layoutsOf yields the layouts whose marks a record has, in the order of the table.
func layoutsOf(record records.Value) iter.Seq[*layout] {
	lacks := func(mark string) bool {
		isThere := func(path string) bool { return hasPath(record, path) }
		return !slices.ContainsFunc(strings.Split(mark, "|"), isThere)
	}
	return func(yield func(*layout) bool) {
		for i := range layouts {
			if !slices.ContainsFunc(layouts[i].marks, lacks) && !yield(&layouts[i]) {
				return
			}
		}
	}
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
	return fields{places: found, values: values}, err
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
