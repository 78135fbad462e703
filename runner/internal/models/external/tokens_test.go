package external

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"repro/dataset"
	"repro/internal/text/lexical"
)

// marked writes the tokens with | between them, the head in [] and the tail in {}.
func marked(t tokenized) string {
	tokens := slices.Clone(t.Tokens)
	for marks, span := range map[string]*tokenSpan{"[]": t.Head, "{}": t.Tail} {
		if span != nil {
			tokens[span[0]] = marks[:1] + tokens[span[0]]
			tokens[span[1]-1] += marks[1:]
		}
	}
	return strings.Join(tokens, "|")
}

func TestTokensAndSpans(t *testing.T) {
	for want, s := range map[string]dataset.Sentence{
		"Tell|us|of|[Ann|Lee]|in|the|{US}|.": {Text: "Tell us of Ann_Lee in the US.", Head: "Ann Lee", Tail: "US"},
		"Ann|left|.":                         {Text: "Ann left.", Head: "Ann", Tail: "Oslo"},
		"[李]|在|{北|京}":                        {Text: "李在北京", Head: "李", Tail: "北京"},
		"":                                   {},
		"[Zoë]|is|un|{İrish}": {
			Text: "Zoë is unİrish", HeadAt: dataset.Span{From: 0, To: 3}, TailAt: dataset.Span{From: 9, To: 14},
		},
		"U.S.|[Ann]|saw|{New York}": {
			Text: "U.S. Ann saw New York", Tokens: "U.S.\x00Ann\x00saw\x00New York", Head: "Ann", Tail: "New York",
		},
	} {
		if got := marked(tokenize(s)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestASpanHoldsTheWordsThatItsCharactersDo(t *testing.T) {
	alphabet := []rune("ab AB_.,-’éİﬁ½北\u0301\u00ad\u200b")
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		var parts [5]string
		var edges [6]int
		for i := range parts {
			length := 1 + rng.IntN(5)
			for range length {
				parts[i] += string(alphabet[rng.IntN(len(alphabet))])
			}
			edges[i+1] = edges[i] + length
		}
		got := tokenize(dataset.Sentence{
			Text:   strings.Join(parts[:], ""),
			TailAt: dataset.Span{From: edges[1], To: edges[2]},
			HeadAt: dataset.Span{From: edges[3], To: edges[4]},
		})
		for span, text := range map[*tokenSpan]string{got.Tail: parts[1], got.Head: parts[3]} {
			held := strings.ToLower(strings.Join(got.Tokens[span[0]:span[1]], " "))
			if want := strings.Join(lexical.Tokens(text), " "); held != want {
				t.Fatalf("in %q, a span holds %q and not %q", parts, held, want)
			}
		}
	}
}
