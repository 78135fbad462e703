package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"repro/internal/files/textfile"
	"repro/internal/files/workbook"
)

// Load reads a corpus, negative bags included.
func Load(source Source) (*Corpus, error) {
	r := &reader{Source: source}
	c, err := r.splits()
	if err != nil {
		return nil, err
	}
	if source.Holdout > 0 {
		held := int(math.Round(source.Holdout * float64(len(c.Train))))
		c.Train, c.Test = split(c.Train, source.Seed, holdoutStream, func(place int) bool { return place < held })
	}
	nameBags(c.Train)
	nameBags(c.Dev)
	nameBags(c.Test)
	if source.Judgements != nil {
		c.Judged, err = r.judge(c.Test)
		if err != nil {
			return nil, err
		}
	}
	c.Features = r.features.names
	c.Relations = r.relations.names
	c.Flaws = r.flaws
	c.NA = source.Rows.NA
	c.TestOnly = len(source.Train) == 0 && len(source.Test) > 0
	c.orderRelations()
	for _, name := range source.Predicted {
		known := slices.Contains(c.Relations, name) || slices.Contains(c.Relations, strings.TrimPrefix(name, relationPrefix))
		if !known && !source.Rows.isNA(name) {
			c.Relations = append(c.Relations, name)
			c.Foreign++
		}
	}
	return c, nil
}

// nameBags gives each bag of a split an id of its own.
func nameBags(examples []Example) {
	ids := make(uniqueIDs)
	for i := range examples {
		examples[i].ID = ids.take(cmp.Or(examples[i].ID, strconv.Itoa(i)), i)
	}
}

// uniqueIDs has the ids that are taken.
type uniqueIDs map[string]bool

// take returns an id, with the bag's position after it if an earlier bag has the same. An empty id stays empty.
func (taken uniqueIDs) take(id string, position int) string {
	for id != "" && taken[id] {
		id += " #" + strconv.Itoa(position)
	}
	taken[id] = true
	return id
}

// reader holds the numbering that the files of one corpus share.
type reader struct {
	Source
	features, relations vocabulary
	flaws               Flaws
	// file counts the files read so far.
	file int
	// unlabelled allows files without relations.
	unlabelled bool
	// sheet is the one that the current file's Input names.
	sheet string
	// preview, unless it is nil, gets the description of a file's rows, and no bags are formed.
	preview *Preview
	// marksEntities says that tags have placed an entity, or positions other than OpenNRE's usual ones.
	marksEntities bool
	// testPart, unless it is nil, gets the ids of the bags that a training file marks for testing.
	testPart map[string]bool
}

func (r *reader) splits() (*Corpus, error) {
	format := r.Format.definition()
	if format.generate != nil {
		return format.generate(r)
	}
	if format.marksTestPart && r.Judgements != nil && len(r.Test) == 0 && r.Holdout == 0 {
		r.testPart = make(map[string]bool)
	}
	train, err := r.read(r.Train)
	if err != nil {
		return nil, err
	}
	if format.divide != nil {
		return format.divide(r, train)
	}
	train, marked, err := r.takeTestPart(train)
	if err != nil {
		return nil, err
	}
	dev, err := r.read(r.Dev)
	if err != nil {
		return nil, err
	}
	if len(r.Dev) > 0 && len(dev) == 0 {
		return nil, fmt.Errorf("%s: the dev split has no bags", r.Dev[0].Path)
	}
	test, err := r.read(r.Test)
	return &Corpus{Train: train, Dev: dev, Test: append(test, marked...)}, err
}

// takeTestPart sets apart the bags that the training files have marked, if those are to be the test split.
func (r *reader) takeTestPart(all []Example) (train, test []Example, err error) {
	if r.testPart == nil {
		return all, nil, nil
	}
	for _, e := range all {
		if r.testPart[e.ID] {
			test = append(test, e)
		} else {
			train = append(train, e)
		}
	}
	r.testPart = nil // the dev files are read as usual
	if test == nil {
		return nil, nil, fmt.Errorf("%s has no Test cell; give dataset.test or dataset.holdout", r.Train[0].Path)
	}
	return train, test, nil
}

// read joins the files of a split. Where the format forms bags by pair, it does so across files.
func (r *reader) read(inputs []Input) ([]Example, error) {
	format := r.Format.definition()
	all := bagList{
		joinsPairs:      len(inputs) > 1 && (format.repeatsMentions || format.hasRows && r.Rows.Unit != BySentence),
		repeatsMentions: format.repeatsMentions,
	}
	for _, input := range inputs {
		err := r.readFile(input, func(e Example) error {
			if input.Only == "" || isNegative(e) == (input.Only == Negative) {
				all.add(e)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		r.file++
	}
	return all.examples, nil
}

func (r *reader) readFile(input Input, emit emitter) error {
	file, err := os.Open(input.Path)
	if err != nil {
		return err
	}
	r.sheet = input.Sheet
	return errors.Join(r.parse(input.Path, file, emit), file.Close())
}

// emitter takes each bag as soon as it is whole.
type emitter func(Example) error

func (emit emitter) all(examples []Example) error {
	for _, e := range examples {
		if err := emit(e); err != nil {
			return err
		}
	}
	return nil
}

// parse reads the bags of one file, and calls it name in errors.
func (r *reader) parse(name string, in io.Reader, emit emitter) error {
	parse := r.Format.definition().parse
	if parse == nil {
		return fmt.Errorf("%s: no file has the format %q", name, r.Format)
	}
	in, start, err := open(in)
	if err != nil {
		return fmt.Errorf("%s:1: %w", name, err)
	}
	if r.Encoding != "" && r.Format.Takes("encoding") && !workbook.Is(start) {
		recoded, err := textfile.Recode(in, r.Encoding)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		in = recoded
	}
	return parse(r, name, in, emit)
}

// numberedRelation returns the id of label number n, counted from 1.
func (r *reader) numberedRelation(n int) int32 {
	if len(r.Relations) > 0 {
		return r.relations.id(r.Relations[n-1])
	}
	return r.relations.id(strconv.Itoa(n))
}

// pairBag starts the bag of an entity pair. Its head and tail are parts of its id, so that they keep no line alive.
func pairBag(head, tail string) Bag {
	id := head + " | " + tail
	return Bag{ID: id, Head: id[:len(head)], Tail: id[len(id)-len(tail):]}
}

// nextFilled moves to the next line that is not blank.
func nextFilled(lines *textfile.Lines) bool {
	for lines.Next() {
		if strings.TrimSpace(lines.Text()) != "" {
			return true
		}
	}
	return false
}

// endedEarly is the error for a file that ends where more is due.
func endedEarly(lines *textfile.Lines, due string) error {
	if err := lines.Err(); err != nil {
		return err
	}
	return lines.Errorf("the file ends before %s; is it truncated?", due)
}
