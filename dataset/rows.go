package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/internal/files/textfile"
	"repro/internal/text/lexical"
)

// Flaws counts the rows that were read, but deserve a look.
type Flaws struct {
	// Duplicates repeat an earlier row's pair, sentence and relation. They are kept, but for the cells of USchema.
	Duplicates Flaw `json:"duplicates,omitzero"`
	// Unlocated rows lack one of their entities. They are kept, with the features of their words.
	Unlocated Flaw `json:"unlocated,omitzero"`
	// Misplaced rows have a position that holds other words than the entity's name. The position counts.
	Misplaced Flaw `json:"misplaced,omitzero"`
}

// Flaw is a number of rows, and the first of them.
type Flaw struct {
	Rows int `json:"rows"`
	// File is the first one's file, by its place among the training and then the test files.
	File int `json:"file"`
	Line int `json:"line"`
}

// entity is one side of a row. It needs an id or a name.
type entity struct{ id, name, kind string }

// key is the id, or else the name with single spaces between its words. Corpora join those with underscores too.
func (e entity) key() string {
	words := strings.Fields(strings.ReplaceAll(e.name, "_", " "))
	return norm.NFC.String(cmp.Or(e.id, strings.Join(words, " ")))
}

// row is one sentence with its pair and relations.
type row struct {
	line       int
	head, tail entity
	relations  []string
	text       string
	// placed is set if the row gives the entities' positions.
	placed *lexical.Sentence
	// features are ready-made if not nil.
	features []string
}

// rowBags forms bags from the rows of a file.
type rowBags struct {
	*reader
	examples []Example
	bagOf    map[[2]string]int
	// listed counts the rows of each sentence of a bag under each relation, and kept its mentions.
	listed map[listing]int
	kept   map[listing]int
}

type listing struct {
	bag                 int
	sentence, relations string
}

func (r *reader) newRowBags() *rowBags {
	return &rowBags{
		reader: r,
		bagOf:  make(map[[2]string]int),
		listed: make(map[listing]int),
		kept:   make(map[listing]int),
	}
}

func (r *reader) note(flaw *Flaw, line int) {
	flaw.Rows++
	if flaw.Rows == 1 {
		flaw.File, flaw.Line = r.file, line
	}
}

func (b *rowBags) add(row row) error {
	pair := [2]string{row.head.key(), row.tail.key()}
	if pair[0] == "" || pair[1] == "" {
		return errors.New("the head or the tail is empty")
	}
	i, ok := b.bagOf[pair]
	if !ok {
		bag := pairBag(pair[0], pair[1])
		i = len(b.examples)
		b.bagOf[[2]string{bag.Head, bag.Tail}] = i
		b.examples = append(b.examples, Example{Bag: bag})
	}
	e := &b.examples[i]
	labels, err := b.labels(row.relations)
	if err != nil {
		return err
	}
	for _, label := range labels {
		if !slices.Contains(e.Labels, label) {
			e.Labels = append(e.Labels, label)
		}
	}

	// Files list a sentence once for each relation of its pair, and that is one mention.
	// So a sentence is as many mentions as it has rows under any one relation.
	sentence := listing{bag: i, sentence: row.text + strings.Join(row.features, "\x00")}
	labelled := listing{bag: i, sentence: sentence.sentence, relations: fmt.Sprint(labels)}
	b.listed[labelled]++
	if b.listed[labelled] > 1 {
		b.note(&b.flaws.Duplicates, row.line)
	}
	if b.listed[labelled] <= b.kept[sentence] {
		return nil
	}
	b.kept[sentence]++
	if row.features == nil {
		row.features = b.locate(row).Features(b.Rows.Extractor.Window, b.Rows.Extractor.BackOff)
	}
	e.Mentions = append(e.Mentions, b.features.mention(row.features))
	e.Sentences = append(e.Sentences, Sentence{Text: row.text, Head: row.head.name, Tail: row.tail.name})
	return nil
}

func (b *rowBags) labels(relations []string) (labels []int32, err error) {
	for _, relation := range relations {
		names := []string{relation}
		if strings.HasPrefix(relation, "/") { // Freebase's names are joined by commas, and hold none
			names = strings.Split(relation, ",")
		}
		for _, name := range names {
			name = norm.NFC.String(strings.TrimSpace(name))
			if b.unlabelled || IsNA(name) || containsFold(b.Rows.NA, name) {
				continue
			}
			if name == "" {
				return nil, errors.New(`the relation is empty; ` +
					`if that means NA, as it does after pandas has saved a file, set dataset.na = [""]`)
			}
			labels = append(labels, b.relations.id(name))
		}
	}
	return labels, nil
}

// locate finds the entities in a row's sentence, unless the row gives their positions, and notes any flaw.
func (b *rowBags) locate(row row) (s lexical.Sentence) {
	head, tail := lexical.Tokens(row.head.name), lexical.Tokens(row.tail.name)
	if row.placed != nil {
		s = *row.placed
		holds := func(at lexical.Span, name []string) bool {
			return name == nil || slices.Equal(s.Tokens[at.From:at.To], name)
		}
		if !holds(s.Head, head) || !holds(s.Tail, tail) {
			b.note(&b.flaws.Misplaced, row.line)
		}
	} else {
		s.Tokens = lexical.Tokens(row.text)
		s.Head, s.Tail, s.Located = lexical.Locate(s.Tokens, head, tail)
		if !s.Located {
			b.note(&b.flaws.Unlocated, row.line)
		}
	}
	s.HeadType, s.TailType = row.head.kind, row.tail.kind
	return s
}

func (b *rowBags) finish(lines *textfile.Lines, emit emitter) error {
	if len(b.examples) == 0 || lines.Err() != nil {
		return endedEarly(lines, "its first row")
	}
	return emit.all(b.examples)
}

// endMark closes each sentence of the thunlp files.
const endMark = "###END###"

func withoutEndMark(text string) string {
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(text), endMark))
}
