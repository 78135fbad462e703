package dataset

import "strings"

// Sentence is the text of a mention, with the entities' names in it. Any field may be empty.
type Sentence struct {
	Text, Head, Tail string
	// ID is that of the sentence's row or record in its file.
	ID                 string
	HeadType, TailType string
	// Tokens are those of the file, if it has the sentence as a list.
	Tokens Tokens
	// HeadAt and TailAt count the Tokens if there are any, and else the code points of Text.
	// Both are zero if the file gives no positions and no tags.
	HeadAt, TailAt Span
}

// Span is a half-open range, counted from 0.
type Span struct{ From, To int }

// Tokens is a list of tokens. It is one string, so that sentences stay small and can be compared.
type Tokens string

// tokenGap stands between two tokens.
const tokenGap = "\x00"

func newTokens(list []string) Tokens {
	var joined strings.Builder
	for i, token := range list {
		if i > 0 {
			joined.WriteString(tokenGap)
		}
		joined.WriteString(strings.ReplaceAll(token, tokenGap, " "))
	}
	return Tokens(joined.String())
}

// List returns the tokens one by one.
func (t Tokens) List() []string {
	if t == "" {
		return nil
	}
	return strings.Split(string(t), tokenGap)
}
