package job

import (
	"cmp"

	"repro/dataset"
)

// Wording is what a reader needs to judge a bag. Each part is empty if the data lacks it.
type Wording struct {
	// Head and Tail are the names of the entities, or else their ids.
	Head, Tail string
	// Sentence is the first of the bag's Sentences.
	Sentence  dataset.Sentence
	Sentences int
}

// TestWording returns that of each test bag. It is in no result, since the text of a corpus may be licensed.
func (c *Corpus) TestWording() []Wording {
	all := make([]Wording, len(c.corpus.Test))
	for i, bag := range c.corpus.Test {
		var first dataset.Sentence
		if len(bag.Sentences) > 0 {
			first = bag.Sentences[0]
		}
		all[i] = Wording{
			Head:      cmp.Or(first.Head, bag.Head),
			Tail:      cmp.Or(first.Tail, bag.Tail),
			Sentence:  first,
			Sentences: len(bag.Sentences),
		}
	}
	return all
}
