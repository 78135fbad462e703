package lexical

import (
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
func Tokens(text string) []string { return cut(strings.ToLower(normalise(text))) }

func normalise(text string) string {
	if strings.ContainsFunc(text, func(c rune) bool { return c >= utf8.RuneSelf }) {
		return typography.Replace(norm.NFKC.String(text))
	}
	return text
}

func cut(text string) (tokens []string) {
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
