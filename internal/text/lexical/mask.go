package lexical

import "slices"

// masked stands for a word of an entity's name.
const masked = "<name>"

// withoutNames hides the entities' words, and each other place where the sentence has one of the two names whole.
// A part of a name, such as a surname on its own, stays: to hide each of its words would hide "of" and "the" too.
func (s Sentence) withoutNames() Sentence {
	hidden := []Span{s.Head, s.Tail}
	for _, name := range append([]string{s.HeadText, s.TailText}, s.OtherNames...) {
		hidden = append(hidden, occurrences(s.Tokens, Tokens(name), Span{})...)
	}
	s.Tokens = slices.Clone(s.Tokens)
	for _, at := range hidden {
		for i := at.From; i < at.To; i++ {
			s.Tokens[i] = masked
		}
	}
	return s
}
