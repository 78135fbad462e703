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

var spellings = [][2]string{{"None", "null"}, {"True", "true"}, {"False", "false"}, {"nan", "null"}, {"NaN", "null"}, {"(", "["}, {")", "]"}}

// ToJSON leaves JSON as it is. It checks only strings and depth: the rest is for a JSON parser.
func ToJSON(text string) (out []byte, err error) {
	out = make([]byte, 0, len(text))
	for depth := 0; text != ""; {
		if text[0] == 'u' && len(text) > 1 && isQuote(text[1]) { // Python 2
			text = text[1:]
		}
		if isQuote(text[0]) {
			if out, text, err = appendString(out, text); err != nil {
				return nil, err
			}
			continue
		}
		from, to := text[:1], text[:1]
		for _, s := range spellings {
			if strings.HasPrefix(text, s[0]) {
				from, to = s[0], s[1]
			}
		}
		switch to {
		case "]", "}":
			depth--
		case "[", "{":
			if depth++; depth > MaxDepth {
				return nil, fmt.Errorf("brackets nest more than %d deep", MaxDepth)
			}
		}
		out, text = append(out, to...), text[len(from):]
	}
	return out, nil
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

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
			out, used = append(out, '\''), 2
		case text[1] == 'x':
			out, used = append(out, `\u00`...), 2
		case text[1] == 'U':
			r, _, tail, err := strconv.UnquoteChar(text, 0)
			if err != nil {
				return nil, "", errors.New(`\U is not followed by a character's eight digits`)
			}
			out, used = utf8.AppendRune(out, r), len(text)-len(tail)
		default:
			out, used = append(out, text[:2]...), 2
		}
		text = text[used:]
	}
	return nil, "", errors.New("a string is not closed")
}
