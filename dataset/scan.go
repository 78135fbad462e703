package dataset

import (
	"io"
	"strconv"
)

// Scanner reads bags for a model whose features are fixed. It is not safe for concurrent use.
type Scanner struct{ features vocabulary }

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
// only the format and its settings. Where the format keeps a pair together, it holds one bag at a time.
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
	return r.flaws, err
}

// Mention returns that of a list of features.
func (s *Scanner) Mention(features []string) Mention { return s.features.mention(features) }

// Counts says how many features the input has listed so far, and how many of those were known.
func (s *Scanner) Counts() (listed, known int) {
	return s.features.hits + s.features.misses, s.features.hits
}
