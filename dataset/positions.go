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

// convention says what the positions of a file mean. Files do not say it, so chooseConvention tries each.
type convention struct {
	// inclusive spans have their last unit for an end, and not the one after it.
	inclusive bool
	fromOne   bool
	// otherUnit says that positions count the words of a text, or the characters of a list of tokens.
	otherUnit bool
}

// conventions lists them all, the likelier ones first.
func conventions(inclusive bool) (all []convention) {
	for _, fromOne := range []bool{false, true} {
		for _, otherUnit := range []bool{false, true} {
			for _, inclusive := range []bool{inclusive, !inclusive} {
				all = append(all, convention{inclusive: inclusive, fromOne: fromOne, otherUnit: otherUnit})
			}
		}
	}
	return all
}

// describe words the convention for a row.
func (c convention) describe(r *row) string {
	text := r.units(c.otherUnit).name + " counted from 0"
	if c.fromOne {
		text = r.units(c.otherUnit).name + " counted from 1"
	}
	switch {
	case !r.head.at.hasEnd:
		return text
	case c.inclusive:
		return text + ", the end included"
	}
	return text + ", the end left out"
}

// chooseConvention returns the one under which the most positions hold their entities' names, and whether
// most do. The layout's own stays unless another is clearly better, so that a few bad rows cannot turn a file.
func chooseConvention(rows []*row, l layout) (best convention, trusted bool) {
	const clearly = 10 // the other must fit one more in so many entities
	all := conventions(l.inclusive)
	usual, total, named := countFits(rows, all[0])
	if named == 0 { // only the sentences' lengths can tell, and they would always favour counting characters
		all = all[:2]
	}
	best, most := all[0], usual
	for _, c := range all[1:] {
		if most == total || clearly*(total-usual) < total {
			break
		}
		if fits, _, _ := countFits(rows, c); fits > most && clearly*(fits-usual) >= total {
			best = c
			most = fits
		}
	}
	return best, 2*most >= total
}

// countFits counts the entities with a position, those of them that have a name, and those that fit a convention.
func countFits(rows []*row, c convention) (fits, total, named int) {
	for _, r := range rows {
		if !r.hasPositions() {
			continue
		}
		units := r.units(c.otherUnit)
		for _, e := range []entity{r.head, r.tail} {
			total++
			if e.name != "" {
				named++
			}
			if span, ok := c.span(e, units); ok && units.holds(span, e.name) {
				fits++
			}
		}
	}
	return fits, total, named
}

// span returns an entity's place as a half-open range from 0, and whether that lies within the sentence.
func (c convention) span(e entity, units unitText) (Span, bool) {
	s := Span{From: e.at.start, To: e.at.end}
	if c.fromOne {
		s.From--
		s.To--
	}
	if c.inclusive {
		s.To++
	}
	if s.From < 0 || s.From >= len(units.units) {
		return s, false
	}
	if !e.at.hasEnd {
		s.To = units.endOf(e.name, s.From)
	}
	return s, s.From < s.To && s.To <= len(units.units)
}

// entitySpans are the places of a row's entities, in its tokens if it has any, and else in its code points.
type entitySpans struct{ head, tail Span }

func (r *row) hasPositions() bool {
	return r.spans == nil && r.head.at.hasStart && r.tail.at.hasStart && (r.text != "" || r.tokens != "")
}

// place turns a row's positions into spans. Where they cannot be right, the names are sought instead.
// It reports whether they hold the names.
func (r *row) place(c convention, trusted bool) (fits bool, err error) {
	units := r.units(c.otherUnit)
	head, headWithin := c.span(r.head, units)
	tail, tailWithin := c.span(r.tail, units)
	if !headWithin || !tailWithin {
		outside := r.head
		if headWithin {
			outside = r.tail
		}
		if r.head.name != "" && r.tail.name != "" {
			return false, nil
		}
		return false, fmt.Errorf("the position [%d, %d] is not within the sentence's %d %s; the file has %s",
			outside.at.start, outside.at.end, len(units.units), units.name, c.describe(r))
	}
	fits = units.holds(head, r.head.name) && units.holds(tail, r.tail.name)
	// A span may rightly hold other words than the name, such as "she". A bare start says too little for that.
	spansCount := trusted && r.head.at.hasEnd && r.tail.at.hasEnd
	if !fits && !spansCount && lexical.Locate(r.plainText(), r.head.name, r.tail.name, false).Located {
		return false, nil
	}
	r.spans = &entitySpans{head: head, tail: tail}
	if units.glue == "" {
		r.text = units.join(Span{To: len(units.units)})
		r.tokens = ""
	} else {
		r.tokens = newTokens(units.units)
	}
	return fits, nil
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
	}
}

// inTrimmed moves a span of a text's code points to the same words of the text once withoutEndMark has trimmed it.
func inTrimmed(s Span, text string) Span {
	cut := utf8.RuneCountInString(text) - utf8.RuneCountInString(strings.TrimLeftFunc(text, unicode.IsSpace))
	length := utf8.RuneCountInString(withoutEndMark(text))
	move := func(at int) int { return min(max(at-cut, 0), length) }
	return Span{From: move(s.From), To: move(s.To)}
}
