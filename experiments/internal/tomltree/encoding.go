package tomltree

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"repro/internal/files/textfile"
)

var errCodePage = errors.New("this line is not UTF-8, and may be in a code page such as Shift JIS or GBK; " +
	"save the file as UTF-8")

// readText decodes a file. Package textfile takes a few bytes that are not UTF-8 for Windows-1252. A short
// label in another code page would then become another label without a word, so it is refused here.
func readText(name string, r io.Reader) (string, rawText, error) {
	unzipped, err := textfile.Unzip(r)
	if err != nil {
		return "", "", fmt.Errorf("%s:1: %w", name, err)
	}
	var seen bytes.Buffer
	var text strings.Builder
	lines := textfile.NewLines(name, io.TeeReader(unzipped, &seen))
	for lines.Next() {
		text.WriteString(lines.Text() + "\n")
		if text.Len() > MaxBytes {
			return "", "", lines.Errorf("the file is larger than %d MiB", MaxBytes>>20)
		}
	}
	raw := newRawText(seen.String())
	if line := raw.firstForeignLine(); line > 0 {
		return "", "", lines.ErrorAt(line, errCodePage)
	}
	// The advice of package textfile is for data, whose code page a spec can name.
	if lines.Err() != nil && !raw.isUnicode(lines.Number()) {
		return "", "", lines.Errorf("%w", errCodePage)
	}
	return text.String(), raw, lines.Err()
}

// rawText has the bytes of a file, with LF for any line ending.
// It is empty for a file with zero bytes, which is in UTF-16 or is no text.
type rawText string

func newRawText(content string) rawText {
	if strings.Contains(content, "\x00") {
		return ""
	}
	return rawText(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(content))
}

// isUnicode reports whether a line, counted from 1, was read with no guess at a code page.
func (r rawText) isUnicode(line int) bool {
	lines := strings.Split(string(r), "\n")
	return line < 1 || line > len(lines) || utf8.ValidString(lines[line-1])
}

var (
	stringOrComment = regexp.MustCompile(`(?s:"""(\\.|[^\\])*?"{3,5}|'''.*?'{3,5})|"(\\.|[^"\\\n])*"|'[^'\n]*'|#.*`)
	beyondASCII     = regexp.MustCompile(`[^\x00-\x7f]+`)
)

// firstForeignLine returns the first line with bytes that make no sense in UTF-8
// or in Windows-1252, or else 0. Comments do not count, because they change nothing.
func (r rawText) firstForeignLine() int {
	if utf8.ValidString(string(r)) {
		return 0
	}
	code := stringOrComment.ReplaceAllStringFunc(string(r), func(token string) string {
		if token[0] == '#' {
			return ""
		}
		return token
	})
	// The spaces give every run of bytes two neighbours.
	code = " " + code + " "
	for _, at := range beyondASCII.FindAllStringIndex(code, -1) {
		start, end := at[0], at[1]
		if !utf8.ValidString(code[start:end]) && !isWestern(rune(code[start-1]), code[start:end], rune(code[end])) {
			return 1 + strings.Count(code[:start], "\n")
		}
	}
	return 0
}

const (
	// westernSigns may stand anywhere in Western text.
	westernSigns = "\u00a0‘’“”„«»–—…•·¡¿€£§©®™°±×"
	// unusedSigns hardly occur in it. They include the bytes to which Windows-1252 gives no meaning.
	unusedSigns = "\ufffdƒˆ˜¤¦¨¯¸"
)

var (
	// westernWords are those that have no letter of ASCII.
	westernWords = []string{"à", "á", "å", "è", "é", "í", "ó", "ö", "ø", "çà", "öö", "þá", "þó", "þú"}
	// partOfWord matches what may stand beside a letter: more letters, signs, and the marks of units such as m².
	partOfWord = regexp.MustCompile(`^([À-ÿŒœŠšŽžŸªº²³‚‹›´` + westernSigns + `]+|[` + westernSigns + `]+µ)$`)
	// innerCapital matches a small letter before a capital with an accent.
	innerCapital = regexp.MustCompile(`\p{Ll}[À-ÖØ-ÞŒŠŽŸ]`)
)

// isWestern judges a run of bytes between two characters of ASCII. In Western text, letters
// with accents stand within words. Other scripts, read as Windows-1252, give clumps such as ÎÞ or ƒeƒX.
func isWestern(before rune, run string, after rune) bool {
	text, err := charmap.Windows1252.NewDecoder().String(run)
	if err != nil {
		return false
	}
	// In Shift JIS, GBK and Big5, the second byte of a character can be one of ASCII, from @ on.
	isAlone := len(run) == 1 && after < '@'
	switch {
	case isAlone:
		return true
	case strings.ContainsAny(text, unusedSigns):
		return false
	case len(run) == 1:
		return true
	case innerCapital.MatchString(string(before) + text):
		return false
	case unicode.IsLetter(before), unicode.IsLetter(after):
		return partOfWord.MatchString(text)
	case unicode.IsDigit(before), unicode.IsDigit(after):
		// A number may have signs beside it, as in 1½° or 2º.
		return !strings.ContainsFunc(text, func(c rune) bool { return c >= 'À' && unicode.IsLetter(c) })
	}
	word := strings.Trim(text, westernSigns)
	return word == "" || slices.Contains(westernWords, strings.ToLower(word))
}
