package dataset

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"repro/internal/textfile"
)

// Format names a way to store bags. docs/data.md describes each.
type Format string

// The formats that Load reads.
const (
	SVMBags     Format = "svm-bags"
	DenseMatrix Format = "dense-matrix"
	USchema     Format = "uschema"
	Synthetic   Format = "synthetic"
)

// Formats lists every format.
func Formats() []Format { return []Format{SVMBags, DenseMatrix, USchema, Synthetic} }

// Source says where a corpus comes from.
type Source struct {
	Format      Format
	Train, Test []Input
	// Holdout is the share of the training bags that becomes the test split.
	Holdout float64
	// Relations names the numbered labels of SVMBags and DenseMatrix, from 1.
	Relations []string
	// Shape is that of a DenseMatrix.
	Shape Shape
	// Generator sets up a Synthetic corpus.
	Generator Generator
	// Seed seeds the holdout and the generator.
	Seed int64
}

// Input is one file.
type Input struct {
	Path string
	// Only may take just one kind of bag from the file.
	Only Kind
}

// Kind tells bags with a relation from those without. The zero value is both.
type Kind string

// The kinds of bag.
const (
	Positive Kind = "positives"
	Negative Kind = "negatives"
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
	for _, examples := range [][]Example{c.Train, c.Test} {
		for i := range examples {
			if examples[i].ID == "" {
				examples[i].ID = strconv.Itoa(i)
			}
		}
	}
	c.Features, c.Relations = r.features.names, r.relations.names
	c.orderRelations()
	return c, nil
}

// reader holds the numbering that the files of one corpus share.
type reader struct {
	Source
	features, relations vocabulary
}

func (r *reader) splits() (*Corpus, error) {
	switch r.Format {
	case Synthetic:
		return r.generate()
	case DenseMatrix:
		rows, err := r.read(r.Train, r.denseMatrix)
		if err != nil {
			return nil, err
		}
		if len(rows) != r.Shape.Train+r.Shape.Test {
			return nil, errors.New("a dense matrix is one whole file")
		}
		return &Corpus{Train: rows[:r.Shape.Train], Test: rows[r.Shape.Train:], Fixed: true}, nil
	case SVMBags:
		return r.readBoth(r.svmBags)
	case USchema:
		return r.readBoth(r.uschema)
	}
	return nil, fmt.Errorf("unknown format %q", r.Format)
}

type parser func(*textfile.Lines) ([]Example, error)

func (r *reader) readBoth(parse parser) (*Corpus, error) {
	train, err := r.read(r.Train, parse)
	if err != nil {
		return nil, err
	}
	test, err := r.read(r.Test, parse)
	return &Corpus{Train: train, Test: test}, err
}

func (r *reader) read(inputs []Input, parse parser) ([]Example, error) {
	var all []Example
	for _, input := range inputs {
		file, err := os.Open(input.Path)
		if err != nil {
			return nil, err
		}
		examples, err := parse(textfile.NewLines(input.Path, file))
		if err := errors.Join(err, file.Close()); err != nil {
			return nil, err
		}
		all = append(all, slices.DeleteFunc(examples, func(e Example) bool {
			return input.Only != "" && isNegative(e) != (input.Only == Negative)
		})...)
	}
	return all, nil
}

// numberedRelation returns the id of label number n, counted from 1.
func (r *reader) numberedRelation(n int) int32 {
	if len(r.Relations) > 0 {
		return r.relations.id(r.Relations[n-1])
	}
	return r.relations.id(strconv.Itoa(n))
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
