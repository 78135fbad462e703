package lexical

import "strings"

// kind is the part of a feature's name before the colon.
type kind string

func (k kind) of(value string) string { return string(k) + ":" + value }

// The kinds of feature that are about the sentence. Only a pattern has a number after its kind, for its window.
const (
	typesKind    kind = "types"
	orderKind    kind = "order"
	patternKind  kind = "pattern"
	betweenKind  kind = "between"
	leftKind     kind = "left"
	rightKind    kind = "right"
	distanceKind kind = "distance"
	stemKind     kind = "stem"
	partKind     kind = "part"
	otherKind    kind = "other"
	overlapKind  kind = "overlap"
)

// The kinds of feature that are about one entity, beside stemKind. Its side comes before them.
const (
	nameKind    kind = "name"
	wordKind    kind = "word"
	firstKind   kind = "first"
	lastKind    kind = "last"
	lettersKind kind = "letters"
	shapeKind   kind = "shape"
	shapesKind  kind = "shapes"
	beforeKind  kind = "before"
	afterKind   kind = "after"
)

// side starts the name of a feature that is about one entity.
type side string

const (
	headSide side = "head-"
	tailSide side = "tail-"
)

func (s side) has(k kind) kind { return kind(s) + k }

// split takes a feature's name apart. The kind is empty if the name has no colon, as ready-made ones may not.
func split(feature string) (side, kind) {
	prefix, _, hasKind := strings.Cut(feature, ":")
	if !hasKind {
		return "", ""
	}
	for _, s := range []side{headSide, tailSide} {
		if rest, ok := strings.CutPrefix(prefix, string(s)); ok {
			return s, kind(rest)
		}
	}
	return "", kind(prefix)
}

// Weight says how much a feature should count beside a word between the entities. A sentence has many features of
// some kinds, each of which says little, and they would drown the others. docs/findings.md says how they were chosen.
func Weight(feature string) float64 {
	switch _, k := split(feature); k {
	case overlapKind:
		return 2
	case leftKind, rightKind, lettersKind, patternKind + "1", patternKind + "2":
		return 0.5
	case beforeKind, afterKind:
		return 0.4
	case partKind, otherKind:
		return 0.3
	default:
		return 1
	}
}

// Mirror returns the feature that says of the other entity what this one says of the head or the tail, if it does.
func Mirror(feature string) (string, bool) {
	switch s, _ := split(feature); s {
	case headSide:
		return string(tailSide) + feature[len(s):], true
	case tailSide:
		return string(headSide) + feature[len(s):], true
	}
	return "", false
}
