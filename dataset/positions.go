package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"repro/internal/text/lexical"
)

// entitySpans are the places of a row's entities, in its tokens if it has any, and else in its code points.
type entitySpans struct{ head, tail Span }

func (r *row) hasPositions() bool {
	return r.spans == nil && r.head.at.hasStart && r.tail.at.hasStart && (r.text != "" || r.tokens != "")
}

// place turns a row's positions into spans. Where they cannot be right, the names are sought instead.
func (r *row) place(c convention, trusted bool) error {
	units := c.units(r)
	head, headWithin := c.span(r.head, units)
	tail, tailWithin := c.span(r.tail, units)
	if !headWithin || !tailWithin {
		outside := r.head
		if headWithin {
			outside = r.tail
		}
		if r.head.name != "" && r.tail.name != "" {
			r.misplaced = true
			return nil
		}
		return fmt.Errorf("the position [%d, %d] is not within the sentence's %d %s; the file was read as %s. "+
			"If that is wrong, %s",
			outside.at.start, outside.at.end, len(units.units), units.name, c.describe(r), statePositions)
	}
	r.misplaced = !units.holds(head, r.head.name) || !units.holds(tail, r.tail.name)
	// A span may rightly hold other words than the name, such as "she". A bare start says too little for that.
	spansCount := trusted && r.head.at.hasEnd && r.tail.at.hasEnd
	if r.misplaced && !spansCount && lexical.Locate(r.plainText(), r.head.name, r.tail.name, false).Located {
		return nil
	}
	r.spans = &entitySpans{head: head, tail: tail}
	if units.glue == "" {
		r.text = units.join(Span{To: len(units.units)})
		r.tokens = ""
	} else {
		r.tokens = newTokens(units.units)
	}
	return nil
}

// cutsWord reports whether an entity that has only a span starts or ends within a word.
func (r *row) cutsWord() bool {
	if r.spans == nil || r.tokens != "" || r.head.name != "" && r.tail.name != "" {
		return false
	}
	units := r.units(false)
	return r.head.name == "" && units.cutsWord(r.spans.head) || r.tail.name == "" && units.cutsWord(r.spans.tail)
}

// unitText is a sentence in the units that its positions count.
type unitText struct {
	units []string
	// glue stands between two units, and name is what messages call them.
	glue, name string
}

// units returns the row's tokens if it has any, and else its code points; or the other way round.
func (r *row) units(other bool) unitText {
	hasTokens := r.tokens != ""
	switch {
	case hasTokens == other:
		return unitText{units: strings.Split(cmp.Or(r.text, r.plainText()), ""), name: "characters"}
	case hasTokens:
		return unitText{units: r.tokens.List(), glue: " ", name: "tokens"}
	}
	return unitText{units: strings.Fields(r.text), glue: " ", name: "words"}
}

func (t unitText) join(s Span) string { return strings.Join(t.units[s.From:s.To], t.glue) }

// holds reports whether a span has a name, if there is one, whatever its case and its spaces.
func (t unitText) holds(s Span, name string) bool {
	if name == "" {
		return true
	}
	text := t.join(s)
	return text == name || squeezed(text) == squeezed(name)
}

// cutsWord reports whether a span of characters starts or ends within a word.
func (t unitText) cutsWord(s Span) bool {
	isWithin := func(at int) bool {
		if t.glue != "" || at == 0 || at == len(t.units) {
			return false
		}
		pair := t.units[at-1] + t.units[at]
		words := lexical.Tokens(pair)
		return len(words) == 1 && utf8.RuneCountInString(words[0]) > 1
	}
	return isWithin(s.From) || isWithin(s.To)
}

func (t unitText) hasSpaceAtEdge(s Span) bool {
	return strings.TrimSpace(t.units[s.From]) == "" || strings.TrimSpace(t.units[s.To-1]) == ""
}

func squeezed(text string) string { return strings.Join(lexical.Tokens(text), "") }

// endOf returns where a name ends that starts at a unit.
func (t unitText) endOf(name string, from int) int {
	if t.glue == "" {
		return from + utf8.RuneCountInString(name)
	}
	to := from
	for missing := max(1, len(squeezed(name))); missing > 0 && to < len(t.units); to++ {
		missing -= len(squeezed(t.units[to]))
	}
	return to
}

// sentence cuts the text at the entities' edges before it cuts it into tokens, so that no token lies across an edge.
func (t unitText) sentence(at entitySpans) lexical.Sentence {
	cuts := []int{at.head.From, at.head.To, at.tail.From, at.tail.To}
	slices.Sort(cuts)
	var tokens []string
	tokenAt := make(map[int]int)
	from := 0
	for _, cut := range cuts {
		tokens = append(tokens, lexical.Tokens(t.join(Span{From: from, To: cut}))...)
		tokenAt[cut] = len(tokens)
		from = cut
	}
	rest := withoutEndMark(t.join(Span{From: from, To: len(t.units)}))
	return lexical.Sentence{
		Tokens:  append(tokens, lexical.Tokens(rest)...),
		Head:    lexical.Span{From: tokenAt[at.head.From], To: tokenAt[at.head.To]},
		Tail:    lexical.Span{From: tokenAt[at.tail.From], To: tokenAt[at.tail.To]},
		Located: true,

		HeadText: t.join(at.head),
		TailText: t.join(at.tail),
	}
}

// inTrimmed moves a span of a text's code points to the same words of the text once withoutEndMark has trimmed it.
func inTrimmed(s Span, text string) Span {
	cut := utf8.RuneCountInString(text) - utf8.RuneCountInString(strings.TrimLeftFunc(text, unicode.IsSpace))
	length := utf8.RuneCountInString(withoutEndMark(text))
	move := func(at int) int { return min(max(at-cut, 0), length) }
	return Span{From: move(s.From), To: move(s.To)}
}
