package external

import (
	"slices"

	"repro/dataset"
	"repro/internal/text/lexical"
)

// tokenized is a sentence as a neural model takes it. It is made while the inputs are written, so that no bag holds it.
type tokenized struct {
	Tokens []string `json:"tokens,omitempty"`
	// Head and Tail are nil if the entities are not in the sentence.
	Head *tokenSpan `json:"head_span,omitempty"`
	Tail *tokenSpan `json:"tail_span,omitempty"`
}

// tokenSpan has the place of an entity's first token, counted from 0, and the place after its last.
type tokenSpan [2]int

// tokenize keeps the tokens and the positions of the file. Where it has none, they come from the text and the names.
func tokenize(s dataset.Sentence) tokenized {
	placed := s.HeadAt != dataset.Span{} || s.TailAt != dataset.Span{}
	switch {
	case placed && s.Tokens != "":
		return tokenized{
			Tokens: s.Tokens.List(),
			Head:   &tokenSpan{s.HeadAt.From, s.HeadAt.To},
			Tail:   &tokenSpan{s.TailAt.From, s.TailAt.To},
		}
	case placed:
		return cutAtEntities(s)
	case s.Tokens != "":
		return seekNames(s, s.Tokens.List())
	}
	return seekNames(s, words(s.Text))
}

// words cuts a text as the features do, but keeps its case.
func words(text string) (tokens []string) {
	normal, places := lexical.Places(text)
	characters := []rune(normal)
	for _, place := range places {
		tokens = append(tokens, string(characters[place.From:place.To]))
	}
	return tokens
}

// cutAtEntities takes a sentence whose positions count characters. No token lies across an entity's edge.
func cutAtEntities(s dataset.Sentence) tokenized {
	characters := []rune(s.Text)
	edges := []int{s.HeadAt.From, s.HeadAt.To, s.TailAt.From, s.TailAt.To, len(characters)}
	slices.Sort(edges)
	var tokens []string
	tokenAt := make(map[int]int)
	from := 0
	for _, edge := range edges {
		tokens = append(tokens, words(string(characters[from:edge]))...)
		tokenAt[edge] = len(tokens)
		from = edge
	}
	return tokenized{
		Tokens: tokens,
		Head:   &tokenSpan{tokenAt[s.HeadAt.From], tokenAt[s.HeadAt.To]},
		Tail:   &tokenSpan{tokenAt[s.TailAt.From], tokenAt[s.TailAt.To]},
	}
}

// seekNames finds the entities among the words of the text, and returns the tokens that hold those words.
func seekNames(s dataset.Sentence, tokens []string) tokenized {
	found := lexical.Locate(s.Text, s.Head, s.Tail, true)
	if !found.Located {
		return tokenized{Tokens: tokens}
	}
	// A file's token may be several words, as "New_York" and "U.S." are.
	var tokenOfWord []int
	for i, token := range tokens {
		for range lexical.Tokens(token) {
			tokenOfWord = append(tokenOfWord, i)
		}
	}
	if max(found.Head.To, found.Tail.To) > len(tokenOfWord) {
		return tokenized{Tokens: tokens}
	}
	inTokens := func(span lexical.Span) *tokenSpan {
		return &tokenSpan{tokenOfWord[span.From], tokenOfWord[span.To-1] + 1}
	}
	return tokenized{Tokens: tokens, Head: inTokens(found.Head), Tail: inTokens(found.Tail)}
}
