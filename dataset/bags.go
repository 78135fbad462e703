package dataset

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/internal/text/lexical"
)

// rowBags forms bags from the rows of a file.
type rowBags struct {
	*reader
	examples []Example
	// pairs numbers the entity pairs. Unless each row is a bag, that is the number of the pair's bag too.
	pairs map[[2]string]int
	// listed counts the rows of each sentence of a pair under each relation, and kept its mentions.
	listed map[digest]int32
	kept   map[digest]int32
	ids    uniqueIDs
}

// digest stands for a text in a map. It is small and holds no pointer, which keeps a million rows quick.
type digest [16]byte

func digestOf(data []byte) digest {
	sum := sha256.Sum256(data)
	return digest(sum[:len(digest{})])
}

func (r *reader) newRowBags(rows int) *rowBags {
	return &rowBags{
		reader: r,
		pairs:  make(map[[2]string]int),
		listed: make(map[digest]int32, rows),
		kept:   make(map[digest]int32, rows),
		ids:    make(uniqueIDs),
	}
}

func (b *rowBags) add(r *row) error {
	bag, err := b.bagOf(r)
	if err != nil {
		return err
	}
	labels, err := b.labels(r.relations)
	if err != nil {
		return err
	}
	pair, known := b.pairs[[2]string{bag.Head, bag.Tail}]
	if !known {
		pair = len(b.pairs)
		b.pairs[[2]string{bag.Head, bag.Tail}] = pair
	}
	bySentence := b.Rows.Unit == BySentence
	if !known || bySentence {
		b.examples = append(b.examples, Example{Bag: bag})
	}
	e := &b.examples[pair]
	if bySentence {
		e = &b.examples[len(b.examples)-1]
	}
	for _, label := range labels {
		if !slices.Contains(e.Labels, label) {
			e.Labels = append(e.Labels, label)
		}
	}

	sentence := r.sentence()
	var located lexical.Sentence
	if r.features == nil {
		located = b.locate(r, sentence.Text)
	}
	mention := fmt.Appendf(nil, "%d %d %d ", pair, located.Head, located.Tail)
	mention = append(mention, sentence.Text...)
	mention = append(mention, strings.Join(r.features, "\x00")...)
	if isNew := b.list(digestOf(mention), labels, r.line); isNew || bySentence {
		e.Mentions = append(e.Mentions, b.mention(r, located))
		e.Sentences = append(e.Sentences, sentence)
	}
	return nil
}

// unnamed stands for an entity whose tags have nothing between them.
const unnamed = "(no name)"

// bagOf starts the bag of a row.
func (b *rowBags) bagOf(r *row) (Bag, error) {
	head, tail := r.head.key(), r.tail.key()
	bySentence := b.Rows.Unit == BySentence
	switch {
	case head != "" && tail != "":
	case r.spans == nil:
		return Bag{}, errors.New("the head or the tail is empty; each needs a name, or both a position in numbers")
	case !bySentence:
		return Bag{}, errors.New(`the head or the tail is empty, so the row belongs to no pair; ` +
			`dataset.unit = "sentence" makes each row a bag`)
	default:
		b.note(&b.flaws.Unnamed, r.line)
	}
	bag := pairBag(cmp.Or(head, unnamed), cmp.Or(tail, unnamed))
	if bySentence {
		bag.ID = b.ids.take(r.id, len(b.examples))
	}
	return bag, nil
}

// list counts a row, and reports whether it is a mention of its own. Files list a sentence once for each relation
// of its pair, and that is one mention. So a sentence is as many mentions as it has rows under any one relation.
func (b *rowBags) list(mention digest, labels []int32, line int) bool {
	labelled := digestOf(fmt.Append(mention[:], labels))
	b.listed[labelled]++
	if b.listed[labelled] > 1 {
		b.note(&b.flaws.Duplicates, line)
	}
	if b.listed[labelled] <= b.kept[mention] {
		return false
	}
	b.kept[mention]++
	return true
}

func (b *rowBags) labels(relations []string) (labels []int32, err error) {
	for _, name := range labelNames(relations) {
		if b.unlabelled || b.Rows.isNA(name) {
			continue
		}
		if name == "" {
			return nil, errors.New(`the relation is empty; ` +
				`if that means NA, as it does after pandas has saved a file, set dataset.na = [""]`)
		}
		labels = append(labels, b.relations.id(name))
	}
	return labels, nil
}

func labelNames(relations []string) (names []string) {
	for _, relation := range relations {
		parts := []string{relation}
		if strings.HasPrefix(relation, "/") { // Freebase's names are joined by commas, and hold none
			parts = strings.Split(relation, ",")
		}
		for _, name := range parts {
			names = append(names, norm.NFC.String(strings.TrimSpace(name)))
		}
	}
	return names
}

// locate finds the entities in a row's text, unless the row has their spans.
func (b *rowBags) locate(r *row, text string) lexical.Sentence {
	if r.spans != nil {
		return r.units(false).sentence(*r.spans)
	}
	return lexical.Locate(text, r.head.name, r.tail.name, b.Rows.Extractor.MatchCase)
}

// mention returns the features of a row that is kept, and notes its flaws.
func (b *rowBags) mention(r *row, s lexical.Sentence) Mention {
	if r.features != nil {
		if b.Rows.Extractor.MaskNames {
			b.note(&b.flaws.Unmasked, r.line)
		}
		return b.features.mention(r.features)
	}
	if r.misplaced {
		b.note(&b.flaws.Misplaced, r.line)
	}
	if !s.Located {
		b.note(&b.flaws.Unlocated, r.line)
	}
	s.OtherNames = []string{r.head.name, r.tail.name}
	s.HeadType = r.head.kind
	s.TailType = r.tail.kind
	return b.features.mention(s.Features(lexical.Options(b.Rows.Extractor)))
}

// sentence returns what a bag keeps of a row.
func (r *row) sentence() Sentence {
	s := Sentence{
		Text:     r.plainText(),
		Head:     r.head.name,
		Tail:     r.tail.name,
		ID:       r.id,
		HeadType: r.head.kind,
		TailType: r.tail.kind,
		Tokens:   r.tokens,
	}
	switch {
	case r.spans == nil:
	case r.tokens != "":
		s.HeadAt = r.spans.head
		s.TailAt = r.spans.tail
	default:
		s.HeadAt = inTrimmed(r.spans.head, r.text)
		s.TailAt = inTrimmed(r.spans.tail, r.text)
	}
	return s
}
