// Package pyliteral rewrites what Python prints for a dict or a list as JSON. Nothing is evaluated.
package pyliteral

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// MaxDepth is how deep brackets may nest, far above any real file.
const MaxDepth = 32

var spellings = []struct{ python, json string }{
	{"None", "null"}, {"True", "true"}, {"False", "false"}, {"nan", "null"}, {"NaN", "null"}, {"(", "["}, {")", "]"},
}

// ToJSON leaves JSON as it is. It checks only strings and depth: the rest is for a JSON parser.
func ToJSON(text string) (out []byte, err error) {
	out = make([]byte, 0, len(text))
	depth := 0
	for text != "" {
		if text[0] == 'u' && len(text) > 1 && isQuote(text[1]) { // Python 2
			text = text[1:]
		}
		if isQuote(text[0]) {
			out, text, err = appendString(out, text)
			if err != nil {
				return nil, err
			}
			continue
		}
		from, to := text[:1], text[:1]
		for _, s := range spellings {
			if strings.HasPrefix(text, s.python) {
				from, to = s.python, s.json
			}
		}
		switch to {
		case "]", "}":
			depth--
		case "[", "{":
			depth++
			if depth > MaxDepth {
				return nil, fmt.Errorf("brackets nest more than %d deep", MaxDepth)
			}
		}
		out = append(out, to...)
		text = text[len(from):]
	}
	return out, nil
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

// appendString rewrites the string with which text starts, and returns the text after it.
func appendString(out []byte, text string) (_ []byte, rest string, err error) {
	quote := text[0]
	out = append(out, '"')
	for text = text[1:]; text != ""; {
		used := 1
		switch c := text[0]; {
		case c == quote:
			return append(out, '"'), text[1:], nil
		case c == '"' || c < ' ':
			out = fmt.Appendf(out, `\u%04x`, c)
		case c != '\\' || len(text) == 1:
			out = append(out, c)
		case text[1] == '\'':
			out = append(out, '\'')
			used = 2
		case text[1] == 'x': // \xe9 becomes \u00e9, as the two digits follow
			out = append(out, `\u00`...)
			used = 2
		case text[1] == 'U':
			r, _, tail, err := strconv.UnquoteChar(text, 0)
			if err != nil {
				return nil, "", errors.New(`\U is not followed by a character's eight digits`)
			}
			out = utf8.AppendRune(out, r)
			used = len(text) - len(tail)
		default:
			out = append(out, text[:2]...)
			used = 2
		}
		text = text[used:]
	}
	return nil, "", errors.New("a string is not closed")
}
