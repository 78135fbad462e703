package lexical

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// unspaced are the scripts in which a name can touch the next word. Each of their characters is a token.
var unspaced = []*unicode.RangeTable{
	unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul,
	unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tibetan,
}

// typography undoes what word processors do to plain punctuation, and drops what is invisible.
var typography = strings.NewReplacer(
	"‘", "'", "’", "'", "“", `"`, "”", `"`, "‐", "-", "–", "-",
	"\u00ad", "", "\u200e", "", "\u200f", "", // the soft hyphen, and the marks of direction
)

const zeroWidthSpace = '\u200b'

// Tokens cuts a text into words, in lower case, and single other characters.
// An underscore is a space, since corpora join the words of names with it.
func Tokens(text string) (tokens []string) {
	if strings.ContainsFunc(text, func(c rune) bool { return c >= utf8.RuneSelf }) {
		text = typography.Replace(norm.NFKC.String(text))
	}
	text = strings.ToLower(text)
	// start is where the current token began, or −1 between tokens.
	start, inWord := -1, false
	for at, c := range text {
		ascii := c < utf8.RuneSelf
		if !ascii && start >= 0 && unicode.IsMark(c) { // an accent belongs to the character before it
			continue
		}
		word := (unicode.IsLetter(c) || unicode.IsDigit(c)) && (ascii || !unicode.In(c, unspaced...))
		if word && inWord {
			continue
		}
		if start >= 0 {
			tokens = append(tokens, text[start:at])
		}
		start, inWord = at, word
		if c == '_' || c == zeroWidthSpace || unicode.IsSpace(c) {
			start = -1
		}
	}
	if start >= 0 {
		tokens = append(tokens, text[start:])
	}
	return tokens
}

// Span is a half-open range of tokens.
type Span struct{ From, To int }

func (s Span) overlaps(t Span) bool { return s.From < t.To && t.From < s.To }

// Locate finds the first occurrence of each name. The shorter one is sought outside
// the longer, as "York" outside "New York", and within it only if it is nowhere else.
func Locate(tokens, head, tail []string) (h, t Span, found bool) {
	if len(head) < len(tail) {
		t, h, found = Locate(tokens, tail, head)
		return h, t, found
	}
	h, foundHead := find(tokens, head, Span{})
	t, foundTail := find(tokens, tail, h)
	if !foundTail {
		t, foundTail = find(tokens, tail, Span{})
	}
	return h, t, foundHead && foundTail
}

func find(tokens, name []string, avoid Span) (Span, bool) {
	const longestName = 1000 // keeps the search linear
	for from := 0; len(name) > 0 && len(name) <= longestName && from+len(name) <= len(tokens); from++ {
		s := Span{From: from, To: from + len(name)}
		if !s.overlaps(avoid) && slices.Equal(tokens[s.From:s.To], name) {
			return s, true
		}
	}
	return Span{}, false
}
