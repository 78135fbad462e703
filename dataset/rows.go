package dataset

import (
	"cmp"
	"errors"
	"fmt"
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
}

// Flaw is a number of rows, and the first of them.
type Flaw struct {
	Rows int `json:"rows"`
	// File is the first one's file, by its place among the training and then the test files.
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
		tagged := r.takeTags()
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
	if err := f.placeEntities(); err != nil {
		return err
	}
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
	convention, trusted := chooseConvention(f.rows, f.layout)
	noted := false
	for _, r := range f.rows {
		if r.hasPositions() {
			if !noted {
				f.notes = append(f.notes, "Positions are "+convention.describe(r)+".")
				noted = true
			}
			fits, err := r.place(convention, trusted || f.layout.closed)
			if err != nil {
				return f.errorAt(r.line, err)
			}
			r.misplaced = !fits
		}
		if r.spans != nil {
			r.nameEntities()
		}
	}
	return nil
}

func (r *row) nameEntities() {
	units := r.units(false)
	r.misplaced = !units.holds(r.spans.head, r.head.name) || !units.holds(r.spans.tail, r.tail.name)
	r.head.name = cmp.Or(r.head.name, units.join(r.spans.head))
	r.tail.name = cmp.Or(r.tail.name, units.join(r.spans.tail))
}

// endMark closes each sentence of the thunlp files.
const endMark = "###END###"

func withoutEndMark(text string) string {
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(text), endMark))
}
