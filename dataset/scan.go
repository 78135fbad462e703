package dataset

import (
	"io"
	"strconv"
)

// Scanner reads bags for a model whose features are fixed. It is not safe for concurrent use.
type Scanner struct {
	features      vocabulary
	marksEntities bool
}

// NewScanner numbers the features by their place in a list. It leaves all others out.
func NewScanner(features []string) *Scanner {
	s := new(Scanner)
	for _, name := range features {
		s.features.id(name)
	}
	s.features.closed = true
	return s
}

// Scan calls each for the bags of a file, with or without labels, and calls it name in errors. Of the source it uses
// only the format and its settings. Of SVMBags and DenseMatrix it holds one bag at a time. It reads the other
// formats whole, since a pair may come anywhere in their files.
func (s *Scanner) Scan(name string, in io.Reader, source Source, each func(Bag) error) (Flaws, error) {
	r := &reader{Source: source, features: s.features, unlabelled: true}
	defer func() { s.features = r.features }()
	r.Relations = nil
	bags := 0
	err := r.parse(name, in, func(e Example) error {
		if e.ID == "" {
			e.ID = strconv.Itoa(bags)
		}
		bags++
		return each(e.Bag)
	})
	s.marksEntities = r.marksEntities
	return r.flaws, err
}

// MarksEntities reports whether the last file placed its entities in a way that the first release
// did not read: by tags, or by positions other than OpenNRE's usual ones.
func (s *Scanner) MarksEntities() bool { return s.marksEntities }

// Mention returns that of a list of features.
func (s *Scanner) Mention(features []string) Mention { return s.features.mention(features) }

// Counts says how many features the input has listed so far, and how many of those were known.
func (s *Scanner) Counts() (listed, known int) {
	return s.features.hits + s.features.misses, s.features.hits
}
