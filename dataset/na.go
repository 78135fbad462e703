package dataset

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

var usualNA = []string{"NA", "N/A", "NG", "None", "no_relation", "no relation"}

// likelyNA are labels that mean "no relation" in most data sets, but are a relation in some.
// They are in lower case, and have only their letters and digits.
var likelyNA = []string{
	"other", "others", "unknown", "0", "negative", "neg", "false", "no", "nil", "null", "nan", "o", "p0",
	"na", "none", "notapplicable", "norelation", "norel", "nonrelation", "notrelated", "unrelated", "nota",
	"noneoftheabove", "outro", "outra", "outros", "otro", "otra", "otros", "autre", "autres", "altro", "sonstige",
	"无", "无关", "无关系", "没有关系", "其他", "其它", "未知",
}

var (
	// likelyNAForm matches dashes alone, −1, and a denied class such as DDI-false.
	likelyNAForm = regexp.MustCompile(`^(\p{Pd}+|-1(\.0)?|[^-_:]+[-_:]false)$`)
	// labelEnding matches a direction, as in Other(e1,e2), and the fraction that pandas gives to a whole number.
	labelEnding = regexp.MustCompile(`(\(e[12], ?e[12]\)|\.0)$`)
)

// IsNA reports whether a relation's name is a usual spelling of "no relation".
func IsNA(relation string) bool { return containsFold(usualNA, relation) }

// IsLikelyNA reports whether a label, such as Other or 0, probably means "no relation".
// It is read as a relation all the same, until a spec says otherwise.
func IsLikelyNA(relation string) bool {
	lower := strings.ToLower(relation)
	return likelyNAForm.MatchString(lower) || slices.Contains(likelyNA, bareLabel(lower))
}

// MayBeNA is IsLikelyNA, or a slip of one letter in "unknown". Such a label deserves a warning, but no more.
func MayBeNA(relation string) bool {
	return IsLikelyNA(relation) || levenshtein.ComputeDistance(strings.ToLower(relation), "unknown") == 1
}

func bareLabel(label string) string {
	isMark := func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	return strings.Join(strings.FieldsFunc(labelEnding.ReplaceAllString(label, ""), isMark), "")
}

func (r Rows) isNA(relation string) bool { return IsNA(relation) || containsFold(r.NA, relation) }

// isRelation reports whether a label is beyond doubt a relation.
func (r Rows) isRelation(label string) bool { return !r.isNA(label) && !IsLikelyNA(label) }

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
