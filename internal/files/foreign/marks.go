package foreign

import (
	"bytes"
	"regexp"
	"strings"
)

// pageStart allows for an XML declaration and for comments before the page's first tag.
var pageStart = regexp.MustCompile(`(?is)^(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head)[\s>]`)

// isWebPage does not go by <head> alone, because a tagged sentence may start with <head>Ada</head>.
func isWebPage(f file) bool {
	match := pageStart.FindStringSubmatch(f.text)
	if match == nil {
		return false
	}
	isHead := strings.EqualFold(match[len(match)-1], "head")
	return !isHead || strings.Contains(strings.ToLower(f.text), "<body")
}

const number = `[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`

var (
	// A row has its labels, which may be none or several, then pairs of index and value, and then perhaps a comment.
	libsvmRow = regexp.MustCompile(`^\s*(` + number + `(, ?` + number + `)*)?(\s+qid:\d+)?` +
		`((^|\s+)\d+:` + number + `)*\s*(#.*)?$`)
	libsvmPair = regexp.MustCompile(`^[^#]*\d:`)
	// The Extreme Classification Repository starts a file with its numbers of rows, features and labels.
	libsvmCounts = regexp.MustCompile(`^\d+ \d+ \d+$`)
)

// isLIBSVM looks at the first rows. A mention of svm-bags looks like such a row, but that
// format starts with lines of one number. So the first row must have a pair, and the others must fit.
func isLIBSVM(f file) bool {
	const enough = 20
	rows := 0
	for line := range strings.Lines(f.text) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' || rows == 0 && libsvmCounts.MatchString(line) {
			continue
		}
		// The start of a file may end within a number.
		line = strings.TrimRight(line, ":+-eE")
		if !libsvmRow.MatchString(line) || rows == 0 && !libsvmPair.MatchString(line) {
			return false
		}
		rows++
		if rows == enough {
			break
		}
	}
	return rows > 0
}

// isArrowStream looks for the marker of a message, and the length of the schema, which is far below 16 MiB.
func isArrowStream(f file) bool {
	return len(f.raw) >= 8 && bytes.HasPrefix(f.raw, []byte("\xff\xff\xff\xff")) && f.raw[7] == 0
}

var (
	// Protocols 2 and 3 go on with a container, a string or a class, and later ones with a frame.
	// The third byte matters, because a riedel file starts with the length of a record, which can be 0x80 0x02.
	isBinaryPickle = magic(
		"\x80\x02]", "\x80\x02}", "\x80\x02(", "\x80\x02c", "\x80\x02X", "\x80\x02\x8a",
		"\x80\x03]", "\x80\x03}", "\x80\x03(", "\x80\x03c", "\x80\x03X",
		"\x80\x04\x95", "\x80\x05\x95",
	)
	// Python 2 wrote pickles as text, which starts with a list, a dictionary or a class.
	isTextPickle = text(`^(\(+[ld]p[01]\n|c(copy_reg|numpy\.core\.multiarray)\n_reconstruct)`)
)

func isPickle(f file) bool { return isBinaryPickle(f) || isTextPickle(f) }
