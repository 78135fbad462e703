package dataset

import (
	"slices"
	"strings"
)

var usualNA = []string{"NA", "N/A", "NG", "None", "no_relation", "no relation"}

// likelyNA are labels that mean "no relation" in most data sets, but are a relation in some.
// They are in lower case, and without spaces, hyphens and underscores.
var likelyNA = []string{
	"other", "others", "unknown", "0", "0.0", "negative", "neg", "false", "no", "nil", "null", "nan", "o",
	"norelation", "norel", "nonrelation", "notrelated", "unrelated", "nota", "noneoftheabove",
	"无", "无关", "无关系", "没有关系", "其他", "其它", "未知",
}

// IsNA reports whether a relation's name is a usual spelling of "no relation".
func IsNA(relation string) bool { return containsFold(usualNA, relation) }

// IsLikelyNA reports whether a label, such as Other or 0, probably means "no relation".
// It is read as a relation all the same, until a spec says otherwise.
func IsLikelyNA(relation string) bool {
	squeeze := strings.NewReplacer(" ", "", "-", "", "_", "")
	return relation == "-1" || slices.Contains(likelyNA, squeeze.Replace(strings.ToLower(relation)))
}

func (r Rows) isNA(relation string) bool { return IsNA(relation) || containsFold(r.NA, relation) }

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
