package lexical

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Span is a half-open range of tokens.
type Span struct{ From, To int }

func (s Span) overlaps(t Span) bool { return s.From < t.To && t.From < s.To }

// Locate cuts a text into tokens, and finds the first occurrence of each name. The shorter name is sought
// outside the longer, as "York" outside "New York", and within it only if it is nowhere else.
// With matchCase, an occurrence in the name's own case goes before the others, as "US" before "us".
func Locate(text, head, tail string, matchCase bool) Sentence {
	in := search{text: text, tokens: Tokens(text), matchCase: matchCase}
	s := Sentence{Tokens: in.tokens, HeadText: head, TailText: tail}
	h := name{text: head, tokens: Tokens(head)}
	t := name{text: tail, tokens: Tokens(tail)}
	if len(h.tokens) < len(t.tokens) {
		s.Tail, s.Head, s.Located = in.findBoth(t, h)
	} else {
		s.Head, s.Tail, s.Located = in.findBoth(h, t)
	}
	return s
}

type name struct {
	text   string
	tokens []string
}

type search struct {
	text      string
	tokens    []string
	matchCase bool
}

func (s search) findBoth(longer, shorter name) (first, second Span, found bool) {
	first, foundFirst := s.find(longer, Span{})
	second, foundSecond := s.find(shorter, first)
	if !foundSecond {
		second, foundSecond = s.find(shorter, Span{})
	}
	return first, second, foundFirst && foundSecond
}

func (s search) find(n name, avoid Span) (Span, bool) {
	all := occurrences(s.tokens, n.tokens, avoid)
	if len(all) == 0 {
		return Span{}, false
	}
	if s.matchCase && len(all) > 1 {
		for _, exact := range occurrences(cut(normalise(s.text)), cut(normalise(n.text)), avoid) {
			if slices.Contains(all, exact) {
				return exact, true
			}
		}
	}
	return all[0], true
}

func occurrences(tokens, name []string, avoid Span) (all []Span) {
	const longestName = 1000 // keeps the search linear
	for from := 0; len(name) > 0 && len(name) <= longestName && from+len(name) <= len(tokens); from++ {
		s := Span{From: from, To: from + len(name)}
		if !s.overlaps(avoid) && slices.Equal(tokens[s.From:s.To], name) {
			all = append(all, s)
		}
	}
	return all
}

// Places returns a text as Tokens normalises it, but in its own case, and the code points that each token covers.
func Places(text string) (normal string, places []Span) {
	normal = normalise(text)
	rest, at := strings.ToLower(normal), 0
	for _, token := range cut(rest) {
		gap, after, _ := strings.Cut(rest, token)
		from := at + utf8.RuneCountInString(gap)
		at = from + utf8.RuneCountInString(token)
		places = append(places, Span{From: from, To: at})
		rest = after
	}
	return normal, places
}
