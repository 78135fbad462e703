package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Flaws counts the rows that were read, but deserve a look.
type Flaws struct {
	// Duplicates repeat an earlier row's pair, sentence and relation. They are kept, but for the cells of USchema.
	Duplicates Flaw `json:"duplicates,omitzero"`
	// Unlocated rows lack one of their entities. They are kept, with the features of their words.
	Unlocated Flaw `json:"unlocated,omitzero"`
	// Misplaced rows have a position that holds other words than the entity's name.
	// A span counts all the same, unless it is outside the sentence or most spans of its file are wrong.
	Misplaced Flaw `json:"misplaced,omitzero"`
	// Unnamed rows have tags with nothing between them. They are kept, since their places are known.
	Unnamed Flaw `json:"unnamed,omitzero"`
	// Pairless records have an empty list of triples, and so give no row.
	Pairless Flaw `json:"pairless,omitzero"`
	// Cut rows have a span that starts or ends within a word, and no name that would vouch for it.
	Cut Flaw `json:"cut,omitzero"`
	// HalfTagged rows have only some of the four tags, which stay in the sentence as words.
	HalfTagged Flaw `json:"half_tagged,omitzero"`
	// Conflated rows join the bag of a pair with other names, in a file whose entity ids have many names each.
	Conflated Flaw `json:"conflated,omitzero"`
	// Denied rows have a relation, and a 0 or false in a column such as "label" that the spec does not name.
	Denied Flaw `json:"denied,omitzero"`
	// Unmasked rows have ready-made features, in which Extractor.MaskNames cannot hide the names.
	Unmasked Flaw `json:"unmasked,omitzero"`
	// Outside judgements are about no test bag, and are left out.
	Outside Flaw `json:"outside,omitzero"`
	// Disputed judgements contradict an earlier one. Their fact counts as true.
	Disputed Flaw `json:"disputed,omitzero"`
}

// Flaw is a number of rows, and the first of them.
type Flaw struct {
	Rows int `json:"rows"`
	// File is the first one's file, by its place in the order train, dev, test, judgements.
	File int `json:"file"`
	Line int `json:"line"`
}

func (r *reader) note(flaw *Flaw, line int) {
	flaw.Rows++
	if flaw.Rows == 1 {
		flaw.File, flaw.Line = r.file, line
	}
}

// row is one sentence with its pair and relations.
type row struct {
	line       int
	id         string
	head, tail entity
	relations  []string
	verdict    verdict
	// text and tokens are as the file has them. If there are both, the tokens count.
	text   string
	tokens Tokens
	// spans is set once the places of the entities are known from tags or positions.
	spans *entitySpans
	// misplaced says that the file's positions do not hold the names.
	misplaced bool
	// features are ready-made if not nil.
	features []string
}

func (r *row) plainText() string {
	if r.tokens != "" {
		return withoutEndMark(strings.ReplaceAll(string(r.tokens), tokenGap, " "))
	}
	return withoutEndMark(r.text)
}

// rowFile holds the rows of a file until all are read, since only the whole file shows what its positions mean.
type rowFile struct {
	*reader
	name string
	// layout is that of the first record.
	layout layout
	rows   []*row
	// notes say how the file was understood, for a Preview.
	notes []string
	// sheets are those of an Excel file, and the first is being read.
	sheets []string
	// tripleKeys says where the first triple has its parts, and orderAssumed that it is a list in the usual order.
	tripleKeys   string
	orderAssumed bool
	// pairText counts towards maxFilePairText.
	pairText int
}

func (r *reader) newRowFile(name string) *rowFile { return &rowFile{reader: r, name: name} }

func (f *rowFile) errorAt(line int, err error) error {
	return fmt.Errorf("%s:%d: %w", f.name, line, err)
}

// addRecord adds the rows of a record, or of a row of a table.
func (f *rowFile) addRecord(record fields, l *layout, line int) error {
	rows, err := f.rowsOf(record, l)
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		f.note(&f.flaws.Pairless, line)
	}
	for _, r := range rows {
		r.line = line
		if f.Rows.IgnoreIDs {
			r.head.id = ""
			r.tail.id = ""
		}
		tagged := r.takeTags()
		if !tagged && r.features == nil && r.hasStrayTag() {
			f.note(&f.flaws.HalfTagged, line)
		}
		if tagged && len(f.rows) == 0 && r.head.key() == "" {
			f.layout = taggedLayout
		}
		f.rows = append(f.rows, &r)
	}
	return nil
}

func (f *rowFile) rowsOf(record fields, l *layout) ([]row, error) {
	if record.listsPairs() {
		return f.tripleRows(record, l)
	}
	one, err := record.row(f.Rows.FeatureSeparator)
	return []row{one}, err
}

// finish places the entities, forms the bags, and emits them.
func (f *rowFile) finish(emit emitter) error {
	if len(f.rows) == 0 {
		return f.errorAt(1, errors.New("no record lists an entity pair"))
	}
	for _, step := range []func() error{f.checkTripleOrder, f.placeEntities, f.applyVerdicts} {
		if err := step(); err != nil {
			return err
		}
	}
	f.noteConflated()
	if f.preview != nil {
		*f.preview = f.describe()
		return nil
	}
	bags := f.newRowBags(len(f.rows))
	for i, r := range f.rows {
		if err := bags.add(r); err != nil {
			return f.errorAt(r.line, err)
		}
		f.rows[i] = nil // so that its memory serves the bags
	}
	return emit.all(bags.examples)
}

// placeEntities gives spans to the rows that have positions, and names to the entities that have only a span.
func (f *rowFile) placeEntities() error {
	convention, trusted := chooseConvention(f.rows, f.layout, f.Rows.Positions)
	first := slices.IndexFunc(f.rows, (*row).hasPositions)
	if first >= 0 {
		f.notePositions(convention, f.rows[first])
	}
	for _, r := range f.rows {
		switch {
		case r.spans != nil:
			f.marksEntities = true
		case r.hasPositions():
			if err := r.place(convention, trusted || f.layout.closed); err != nil {
				return f.errorAt(r.line, err)
			}
			if r.cutsWord() {
				f.note(&f.flaws.Cut, r.line)
			}
			f.marksEntities = f.marksEntities || r.spans != nil && (!f.layout.closed || convention != plainConvention)
		}
		// Where no row has a position, such a column holds something else, such as parts of speech.
		r.misplaced = r.misplaced || first >= 0 && (r.head.at.garbled || r.tail.at.garbled)
		r.nameEntities()
	}
	return nil
}

func (f *rowFile) notePositions(c convention, first *row) {
	f.notes = append(f.notes, "Positions are "+c.describe(first)+".")
	if first.head.name == "" && first.tail.name == "" && f.Rows.Positions == (Positions{}) {
		f.notes = append(f.notes,
			"The file has no names to check this against, so look at the example. If it is wrong, "+statePositions+".")
	}
}

func (r *row) nameEntities() {
	if r.spans == nil || r.head.name != "" && r.tail.name != "" {
		return
	}
	units := r.units(false)
	r.head.name = cmp.Or(r.head.name, units.join(r.spans.head))
	r.tail.name = cmp.Or(r.tail.name, units.join(r.spans.tail))
}

// endMark closes each sentence of the thunlp files.
const endMark = "###END###"

func withoutEndMark(text string) string {
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(text), endMark))
}
