// Package lexical makes the lexical features of Mintz et al. (2009) from a raw
// sentence, and backs off to single words and word pairs, without which a
// small corpus has hardly a feature that occurs twice. Rich features add
// the entities' own words and the rest of the sentence.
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
	// Located is false if an entity is not in the sentence. Its span is then empty.
	Located bool
	// The texts are the entities' names as they are written, with their capitals.
	HeadText, TailText string
	// OtherNames are those that the entities also go by, as when a span holds "she". Only the mask looks for them.
	OtherNames []string
	// The types may be empty.
	HeadType, TailType string
}

// longMiddle is the most words between the entities that a pattern spells out.
const longMiddle = 10

// Options say which features a sentence gets. Type dataset.Extractor explains them, and converts to this one.
type Options struct {
	Window                              int
	BackOff, MatchCase, Rich, MaskNames bool
}

// Features lists the sentence's features, each once. A sentence that is not located has
// only its types and its words as features, as if all of it lay between the entities.
func (s Sentence) Features(o Options) (features []string) {
	if o.MaskNames {
		s = s.withoutNames()
	}
	if s.HeadType != "" || s.TailType != "" {
		features = append(features, typesKind.of(s.HeadType+"->"+s.TailType))
	}
	if s.Located {
		features = s.appendPatterns(features, o)
	} else if o.BackOff {
		features = appendWords(features, betweenKind, s.Tokens)
	}
	if o.Rich {
		features = s.appendRich(features, !o.MaskNames)
	}
	return distinct(features)
}

func (s Sentence) tailIsFirst() bool { return s.Tail.From < s.Head.From }

func (s Sentence) order() string {
	if s.tailIsFirst() {
		return "tail-first"
	}
	return "head-first"
}

// between returns the words between the entities. Those may overlap, and then there are none.
func (s Sentence) between() []string {
	first, second := s.Head, s.Tail
	if s.tailIsFirst() {
		first, second = second, first
	}
	return s.Tokens[min(first.To, second.From):second.From]
}

// appendPatterns adds the words between and beside the entities: as wholes, and with back-off one by one too.
func (s Sentence) appendPatterns(features []string, o Options) []string {
	firstName := "<" + cmp.Or(s.HeadType, "head") + ">"
	secondName := "<" + cmp.Or(s.TailType, "tail") + ">"
	if s.tailIsFirst() {
		firstName, secondName = secondName, firstName
	}
	between := s.between()
	middle := "<long>"
	if len(between) <= longMiddle {
		middle = strings.Join(between, " ")
	}
	start := min(s.Head.From, s.Tail.From)
	end := max(s.Head.To, s.Tail.To)
	left := s.padded(start-o.Window, start)
	right := s.padded(end, end+o.Window)

	features = append(features, orderKind.of(s.order()))
	for k := range o.Window + 1 {
		pattern := slices.Concat([]string{s.order()}, left[o.Window-k:], []string{firstName, middle, secondName}, right[:k])
		features = append(features, (patternKind + kind(strconv.Itoa(k))).of(strings.Join(pattern, " ")))
	}
	if !o.BackOff {
		return features
	}
	features = appendWords(features, betweenKind, between)
	features = appendWords(features, leftKind, left)
	features = appendWords(features, rightKind, right)
	if len(between) > 0 {
		features = append(features, betweenKind.of(firstName+" "+between[0]))
		features = append(features, betweenKind.of(between[len(between)-1]+" "+secondName))
	}
	return features
}

// edge stands for a place outside the sentence.
const edge = "<edge>"

// padded returns the tokens of a range, with a marker for each place outside the sentence.
func (s Sentence) padded(from, to int) []string {
	words := slices.Repeat([]string{edge}, to-from)
	for i := max(from, 0); i < min(to, len(s.Tokens)); i++ {
		words[i-from] = s.Tokens[i]
	}
	return words
}

// appendWords adds a feature for each word, and for each pair of neighbours.
func appendWords(features []string, place kind, words []string) []string {
	for i, word := range words {
		features = append(features, place.of(word))
		if i > 0 {
			features = append(features, place.of(words[i-1]+" "+word))
		}
	}
	return features
}

func distinct(features []string) []string {
	slices.Sort(features)
	return slices.Compact(features)
}
