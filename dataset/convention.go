package dataset

import (
	"fmt"
	"slices"
)

// convention says what the positions of a file mean. Files do not say it, so chooseConvention tries each.
type convention struct {
	// inclusive spans have their last unit for an end, and not the one after it.
	inclusive bool
	// base is the number of the first unit.
	base int
	// unit is set if a spec states it. Otherwise positions count a row's tokens if it has any, and else
	// its characters; or, with otherUnit, the words of a text and the characters of a list of tokens.
	unit      PositionUnit
	otherUnit bool
}

// plainConvention is OpenNRE's.
var plainConvention convention

// statePositions ends the messages about a convention that may be wrong.
const statePositions = `state what the positions mean, as in ` +
	`--set 'dataset.positions={end = "included", base = 0, unit = "tokens"}'; ` +
	`the other values are "excluded", 1 and "characters"`

// conventions lists those that agree with what is stated, the likelier ones first.
func conventions(inclusive bool, stated Positions) (all []convention) {
	bases, otherUnits, ends := []int{0, 1}, []bool{false, true}, []bool{inclusive, !inclusive}
	if stated.Base != nil {
		bases = []int{*stated.Base}
	}
	if stated.Unit != "" {
		otherUnits = []bool{false}
	}
	if stated.End != "" {
		ends = []bool{stated.End == EndIncluded}
	}
	for _, base := range bases {
		for _, otherUnit := range otherUnits {
			for _, inclusive := range ends {
				all = append(all, convention{inclusive: inclusive, base: base, unit: stated.Unit, otherUnit: otherUnit})
			}
		}
	}
	return all
}

// units returns a row's sentence in the units that its positions count.
func (c convention) units(r *row) unitText {
	if c.unit == "" {
		return r.units(c.otherUnit)
	}
	return r.units((c.unit == InTokens) != (r.tokens != ""))
}

// describe words the convention for a row.
func (c convention) describe(r *row) string {
	text := fmt.Sprintf("%s counted from %d", c.units(r).name, c.base)
	switch {
	case !r.head.at.hasEnd:
		return text
	case c.inclusive:
		return text + ", the end included"
	}
	return text + ", the end left out"
}

// chooseConvention returns the one that the most positions fit, and whether most do.
// The layout's own stays unless another is clearly better, so that a few bad rows cannot turn a file.
func chooseConvention(rows []*row, l layout, stated Positions) (best convention, trusted bool) {
	const clearly = 10 // the other must fit one more in so many entities
	all := conventions(l.inclusive && !looksHalfOpen(rows), stated)
	usual := all[0].try(rows)
	best, most := all[0], usual.fits
	for _, c := range all[1:] {
		if most == usual.total || clearly*(usual.total-usual.fits) < usual.total {
			break
		}
		other := c.try(rows)
		// Without names, a few spans fit any convention by chance.
		if other.named == 0 && 2*other.fits < other.total {
			continue
		}
		if other.fits > most && clearly*(other.fits-usual.fits) >= other.total {
			best = c
			most = other.fits
		}
	}
	return best, 2*most >= usual.total
}

// looksHalfOpen reports whether many spans have no name, and none ends where it starts.
// Entities of one token are common, and those would if their ends were included.
func looksHalfOpen(rows []*row) bool {
	const fewestRows = 20
	tells := func(e entity) bool { return e.name != "" || e.at.start == e.at.end }
	return len(rows) >= fewestRows && !slices.ContainsFunc(rows, func(r *row) bool {
		return r.hasPositions() && (tells(r.head) || tells(r.tail))
	})
}

// trial counts the entities with a position, those of them that have a name, and those that fit a convention.
type trial struct{ total, named, fits int }

// try takes a span to fit if it holds its entity's name or, where there is none, whole words.
func (c convention) try(rows []*row) (t trial) {
	for _, r := range rows {
		if !r.hasPositions() {
			continue
		}
		units := c.units(r)
		for _, e := range []entity{r.head, r.tail} {
			t.total++
			span, fits := c.span(e, units)
			if e.name == "" {
				fits = fits && !units.cutsWord(span) && !units.hasSpaceAtEdge(span)
			} else {
				t.named++
				fits = fits && units.holds(span, e.name)
			}
			if fits {
				t.fits++
			}
		}
	}
	return t
}

// span returns an entity's place as a half-open range from 0, and whether that lies within the sentence.
func (c convention) span(e entity, units unitText) (Span, bool) {
	s := Span{From: e.at.start - c.base, To: e.at.end - c.base}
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
