package dataset

import (
	"cmp"
	"regexp"
	"strings"
	"unicode/utf8"
)

// entityTag matches <e1> and </e1>, and other spellings of them such as [E1], <subj> and <e1 type="PER">.
var entityTag = regexp.MustCompile(`(?i)[<\[] ?(/?) ?(?:(e1|head|subj)|e2|tail|obj)` +
	`(?: +[\w:-]+ ?= ?(?:"[^"<>]*"|'[^'<>]*'|[\w:.-]+))* ?[>\]]`)

// untagged is a text without its tags, and the bytes of it that they enclosed.
type untagged struct {
	text       string
	head, tail Span
}

// untag reports whether a text has the opening and the closing tag of both entities, and takes all tags out.
// A tag between two gaps leaves one. If an entity is tagged several times, the first counts.
func untag(text string, gap byte) (untagged, bool) {
	if !strings.Contains(text, "/") {
		return untagged{}, false
	}
	const notSeen = -1
	head, tail := Span{From: notSeen, To: notSeen}, Span{From: notSeen, To: notSeen}
	var plain []byte
	for {
		match := entityTag.FindStringSubmatchIndex(text)
		if match == nil {
			break
		}
		closes, isHead := match[3] > match[2], match[4] >= 0
		plain = append(plain, text[:match[0]]...)
		text = text[match[1]:]
		if len(plain) == 0 || plain[len(plain)-1] == gap {
			text = strings.TrimPrefix(text, string(gap))
		}
		span := &tail
		if isHead {
			span = &head
		}
		switch {
		case !closes && span.From == notSeen:
			span.From = len(plain)
		case closes && span.From != notSeen && span.To == notSeen:
			span.To = len(plain)
		}
	}
	if head.To == notSeen || tail.To == notSeen {
		return untagged{}, false
	}
	whole := strings.TrimRight(string(plain)+text, string(gap))
	return untagged{text: whole, head: trimSpan(whole, head, gap), tail: trimSpan(whole, tail, gap)}, true
}

// trimSpan leaves out the gaps at the edges of a span.
func trimSpan(text string, s Span, gap byte) Span {
	s = Span{From: min(s.From, len(text)), To: min(s.To, len(text))}
	for s.From < s.To && text[s.From] == gap {
		s.From++
	}
	for s.From < s.To && text[s.To-1] == gap {
		s.To--
	}
	return s
}

func hasTags(text string) bool {
	_, ok := untag(text, ' ')
	return ok
}

// hasStrayTag reports whether a row's sentence has a tag, although takeTags did not find all four.
func (r *row) hasStrayTag() bool {
	text := cmp.Or(string(r.tokens), r.text)
	return strings.ContainsAny(text, "<[") && entityTag.MatchString(text)
}

// isTagged reports whether the tags in a record's sentence give its entities.
func (f fields) isTagged() bool {
	r, err := f.sentence()
	return err == nil && r.takeTags()
}

// takeTags turns the tags of a row's sentence into the positions of its entities, and reports whether it had any.
func (r *row) takeTags() bool {
	if u, ok := untag(string(r.tokens), tokenGap[0]); ok {
		r.tokens = Tokens(u.text)
		r.markEntities(tokensOf(u.text, u.head), tokensOf(u.text, u.tail))
		return true
	}
	u, ok := untag(r.text, ' ')
	if ok {
		r.text = u.text
		r.tokens = ""
		r.markEntities(codePointsOf(u.text, u.head), codePointsOf(u.text, u.tail))
	}
	return ok
}

// markEntities sets the row's spans. Some files number their tags from left to right, which the names then show.
func (r *row) markEntities(first, second Span) {
	units := r.units(false)
	if !units.holds(first, r.head.name) && units.holds(second, r.head.name) && units.holds(first, r.tail.name) {
		first, second = second, first
	}
	r.spans = &entitySpans{head: first, tail: second}
	r.misplaced = !units.holds(first, r.head.name) || !units.holds(second, r.tail.name)
}

func codePointsOf(text string, bytes Span) Span {
	return Span{From: utf8.RuneCountInString(text[:bytes.From]), To: utf8.RuneCountInString(text[:bytes.To])}
}

func tokensOf(tokens string, bytes Span) Span {
	from := strings.Count(tokens[:bytes.From], tokenGap)
	if bytes.From == bytes.To {
		return Span{From: from, To: from}
	}
	return Span{From: from, To: strings.Count(tokens[:bytes.To], tokenGap) + 1}
}
