package job

import (
	"cmp"
	"slices"
	"strings"

	"repro/dataset"
	"repro/internal/text/lexical"
)

// pairs knows the entity pairs of a split. Two bags that both have ids are the same pair if
// their ids are. Otherwise their names decide, in any case, since the splits may come from different sources.
type pairs struct {
	// ids has the pairs that have any, and names has all, with whether some bag of those names lacks ids.
	ids   map[[2]string]bool
	names map[[2]string]bool
}

func pairsOf(split []dataset.Example) pairs {
	p := pairs{ids: make(map[[2]string]bool), names: make(map[[2]string]bool)}
	for _, e := range split {
		if e.Head == "" {
			continue
		}
		p.ids[[2]string{e.Head, e.Tail}] = true
		names, hasIDs := namesOf(e.Bag)
		for _, pair := range names {
			p.names[pair] = p.names[pair] || !hasIDs
		}
	}
	return p
}

// among counts the bags of another split whose pair is one of these.
func (p pairs) among(split []dataset.Example) (shared Shared) {
	for _, e := range split {
		if p.has(e.Bag) {
			shared.Bags++
			shared.Example = cmp.Or(shared.Example, e.Head+" | "+e.Tail)
		}
	}
	return shared
}

func (p pairs) has(bag dataset.Bag) bool {
	names, hasIDs := namesOf(bag)
	matches := func(pair [2]string) bool {
		lacksIDs, known := p.names[pair]
		return known && (lacksIDs || !hasIDs)
	}
	return p.ids[[2]string{bag.Head, bag.Tail}] || slices.ContainsFunc(names, matches)
}

// namesOf returns the names by which a bag's pair goes, and whether the bag is known by ids instead.
func namesOf(bag dataset.Bag) (names [][2]string, hasIDs bool) {
	fold := func(head, tail string) [2]string {
		return [2]string{strings.Join(lexical.Tokens(head), " "), strings.Join(lexical.Tokens(tail), " ")}
	}
	for _, s := range bag.Sentences {
		if s.Head != "" && s.Tail != "" {
			names = append(names, fold(s.Head, s.Tail))
		}
	}
	own := fold(bag.Head, bag.Tail)
	if names == nil {
		return [][2]string{own}, false
	}
	return names, !slices.Contains(names, own)
}
