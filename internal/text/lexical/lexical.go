// Package lexical makes the lexical features of Mintz et al. (2009) from a raw
// sentence, and backs off to single words and word pairs, without which a
// small corpus has hardly a feature that occurs twice.
package lexical

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Sentence is a mention of two entities.
type Sentence struct {
	Tokens     []string
	Head, Tail Span
	// Located is false if an entity is not in the sentence. The spans then mean nothing.
	Located bool
	// The types may be empty.
	HeadType, TailType string
}

// longMiddle is the most words between the entities that a pattern spells out.
const longMiddle = 10

// Features lists the sentence's features, each once. Window is the number of
// words on each side that count. A sentence that is not located has only
// its types and back-off features, as if all of it lay between the entities.
func (s Sentence) Features(window int, backOff bool) (features []string) {
	if s.HeadType != "" || s.TailType != "" {
		features = append(features, "types:"+s.HeadType+"->"+s.TailType)
	}
	if !s.Located {
		if backOff {
			features = appendWords(features, "between:", s.Tokens)
		}
		return distinct(features)
	}
	order := "head-first"
	first, second := s.Head, s.Tail
	firstName := "<" + cmp.Or(s.HeadType, "head") + ">"
	secondName := "<" + cmp.Or(s.TailType, "tail") + ">"
	if s.Tail.From < s.Head.From {
		order = "tail-first"
		first, second = second, first
		firstName, secondName = secondName, firstName
	}
	// The entities may overlap, and then nothing lies between them.
	between := s.Tokens[min(first.To, second.From):second.From]
	middle := "<long>"
	if len(between) <= longMiddle {
		middle = strings.Join(between, " ")
	}
	end := max(first.To, second.To)
	left := s.padded(first.From-window, first.From)
	right := s.padded(end, end+window)

	features = append(features, "order:"+order)
	for k := range window + 1 {
		pattern := slices.Concat(left[window-k:], []string{firstName, middle, secondName}, right[:k])
		features = append(features, "pattern"+strconv.Itoa(k)+":"+order+" "+strings.Join(pattern, " "))
	}
	if backOff {
		features = appendWords(features, "between:", between)
		features = appendWords(features, "left:", left)
		features = appendWords(features, "right:", right)
		if len(between) > 0 {
			features = append(features, "between:"+firstName+" "+between[0])
			features = append(features, "between:"+between[len(between)-1]+" "+secondName)
		}
	}
	return distinct(features)
}

// padded returns the tokens of a range, with a marker for each place outside the sentence.
func (s Sentence) padded(from, to int) []string {
	words := slices.Repeat([]string{"<edge>"}, to-from)
	for i := max(from, 0); i < min(to, len(s.Tokens)); i++ {
		words[i-from] = s.Tokens[i]
	}
	return words
}

// appendWords adds a feature for each word, and for each pair of neighbours.
func appendWords(features []string, place string, words []string) []string {
	for i, word := range words {
		features = append(features, place+word)
		if i > 0 {
			features = append(features, place+words[i-1]+" "+word)
		}
	}
	return features
}

func distinct(features []string) []string {
	slices.Sort(features)
	return slices.Compact(features)
}
