package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"repro/dataset/internal/records"
)

// maxPairText bounds the work for one record, in which each pair makes a mention of the whole sentence.
// It is the most bytes that those mentions may have together, and a pair counts as at least leastPairText.
const (
	maxPairText = 64 << 20
	// maxFilePairText is the same for all the pairs that a file's lists of entities make.
	maxFilePairText = 512 << 20
	leastPairText   = 1 << 10
)

// listsPairs reports whether a record has a sentence with a list of triples or of entities.
func (p places) listsPairs() bool {
	return p.has(triplesRole, entitiesRole) && p.has(sentenceRole, tokensRole)
}

// tripleRows makes a row of each pair that a record lists, with all the relations that it lists for the pair.
func (f *rowFile) tripleRows(record fields, l *layout) ([]row, error) {
	sentence, err := record.sentence()
	if err != nil {
		return nil, err
	}
	triples, listed := record.get(triplesRole).Unpacked(), record.get(entitiesRole).Unpacked()
	if !triples.IsList() && (triples.Exists() || !f.unlabelled) {
		return nil, errors.New("the record has no list of triples; name it as dataset.columns.triples. " +
			"If the record has one pair, give the paths of its entities, as in\n" +
			`  --set 'dataset.columns={head = "entities.0", tail = "entities.1"}'`)
	}
	items := triples.Items()
	entities := newEntityList(listed, l.typesOnly)
	pairs := len(items) + len(entities.placed)*len(entities.placed)
	size := max(leastPairText, len(sentence.text)+len(sentence.tokens))
	if pairs > maxPairText/size {
		return nil, fmt.Errorf("the record has %d pairs, and the limit for a sentence of its length is %d; "+
			"write a record for each sentence", pairs, maxPairText/size)
	}
	f.pairText += len(entities.placed) * (len(entities.placed) - 1) * size
	if f.pairText > maxFilePairText {
		return nil, fmt.Errorf("the lists of entities so far make more pairs than the limit for a file, which is %d, "+
			"or fewer for sentences above 1 KiB; write the pairs that you need as triples, with NA for no relation, "+
			"and leave out the entities", maxFilePairText/leastPairText)
	}
	found := pairRows{rowOf: make(map[[2]entity]int)}
	for i, item := range items {
		one, err := f.tripleRow(sentence, item, l.inTriple, entities)
		if err != nil {
			return nil, fmt.Errorf("triple %d: %w", i+1, err)
		}
		found.add(one)
	}
	for h, head := range entities.placed {
		for t, tail := range entities.placed {
			if h != t {
				negative := sentence
				negative.head = head
				negative.tail = tail
				found.add(negative)
			}
		}
	}
	return found.rows, nil
}

// pairRows has one row for each pair of a sentence.
type pairRows struct {
	rows  []row
	rowOf map[[2]entity]int
}

func (p *pairRows) add(r row) {
	pair := [2]entity{r.head, r.tail}
	pair[0].kind = "" // DuIE's types follow from the relation, and so may differ within a pair
	pair[1].kind = ""
	if i, ok := p.rowOf[pair]; ok {
		p.rows[i].relations = append(p.rows[i].relations, r.relations...)
		return
	}
	p.rowOf[pair] = len(p.rows)
	p.rows = append(p.rows, r)
}

// listedTriple has the columns of a triple that is a list, unless the spec gives others.
var listedTriple = []Column{
	{Role: headRole, Name: "0"},
	{Role: relationRole, Name: "1"},
	{Role: tailRole, Name: "2"},
}

func (f *rowFile) tripleRow(sentence row, item records.Value, columns []Column, entities entityList) (row, error) {
	if item.IsList() {
		columns = listedTriple
		if n := len(item.Items()); n != len(listedTriple) && !hasRole(f.Rows.Columns, headRole) {
			return row{}, fmt.Errorf("expected a head, a relation and a tail, but found %d items; "+
				`give their places from 0, as in dataset.columns = { head = "0", relation = "1", tail = "2" }`, n)
		}
	}
	triple, err := f.find(&layout{columns: columns}, item, tripleRoles)
	if err != nil {
		return row{}, err
	}
	if f.tripleKeys == "" {
		f.tripleKeys = triple.describe(triple.keys, nil)
		f.notes = append(f.notes, "Each triple has "+f.tripleKeys+".")
		f.orderAssumed = item.IsList() && !hasRole(f.Rows.Columns, relationRole)
	}
	if role := triple.lacksPair(f.unlabelled); role != "" {
		return row{}, errLacking(role, item.Paths())
	}
	out, err := triple.pair(sentence)
	if err != nil {
		return row{}, err
	}
	head, errHead := entities.resolve(out.head)
	tail, errTail := entities.resolve(out.tail)
	out.head = head
	out.tail = tail
	return out, cmp.Or(errHead, errTail)
}

// entityList is a record's list of entities, to which its triples refer.
type entityList struct {
	// placed has the entities that form pairs, and byReference finds them by id, by place from 0, or by name.
	placed      []entity
	byReference map[string]entity
	// kindOf has the types of a list that gives nothing else, by name.
	kindOf map[string]string
}

func newEntityList(list records.Value, typesOnly bool) entityList {
	l := entityList{byReference: make(map[string]entity), kindOf: make(map[string]string)}
	var ids, numbers, names []string
	for i, item := range list.Items() {
		e := usualEntityKeys.entity(item)
		label, _ := item.At("label")
		e.kind = cmp.Or(e.kind, scalar(label))
		e.name = cmp.Or(e.name, scalar(item))
		if typesOnly {
			l.kindOf[e.name] = cmp.Or(l.kindOf[e.name], e.kind)
			continue
		}
		ids = append(ids, e.id)
		numbers = append(numbers, strconv.Itoa(i))
		names = append(names, e.name)
		e.id = "" // an id such as T1 holds within its record only, and must not form bags
		l.placed = append(l.placed, e)
	}
	for _, references := range [][]string{ids, numbers, names} {
		for i, reference := range references {
			if _, taken := l.byReference[reference]; !taken && reference != "" {
				l.byReference[reference] = l.placed[i]
			}
		}
	}
	return l
}

// resolve returns the entity to which one side of a triple refers.
func (l entityList) resolve(e entity) (entity, error) {
	if len(l.placed) == 0 {
		e.kind = cmp.Or(e.kind, l.kindOf[e.name])
		return e, nil
	}
	if e.at.hasStart { // the triple spells its entity out
		sameSpan := func(other entity) bool { return other.at == e.at }
		if i := slices.IndexFunc(l.placed, sameSpan); i >= 0 {
			return l.placed[i], nil
		}
	}
	reference := cmp.Or(e.id, e.name)
	listed, ok := l.byReference[reference]
	if !ok {
		return e, fmt.Errorf("%.60q is not among the record's %d entities", reference, len(l.placed))
	}
	return listed, nil
}
