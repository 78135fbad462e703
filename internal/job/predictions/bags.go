package predictions

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"repro/dataset"
	"repro/internal/files/textfile"
)

// bagFinder finds the bag that a row means: by its id, else by its entities' ids, and else by their names.
type bagFinder struct {
	ids []string
	// bags has the entities and sentences for each of the ids, and may be nil.
	bags []dataset.Bag
	byID index
	// byEntities and byNames list the bags of each pair. Most files need neither, so they are made on first use.
	byEntities, byNames map[string][]int32
}

var errNoSuchBag = errors.New("no such bag")

// find never guesses: a pair that several bags have is an error, unless the row's id says which is meant.
func (f *bagFinder) find(r reference) (int32, error) {
	if bag, ok := f.byID.find(r.key); ok {
		return bag, nil
	}
	candidates := f.withPair(r)
	switch len(candidates) {
	case 0:
		return 0, errNoSuchBag
	case 1:
		return candidates[0], nil
	}
	if bag, ok := f.byID.find(r.id); ok && slices.Contains(candidates, bag) {
		return bag, nil
	}
	return 0, fmt.Errorf("%s fits %d test bags, such as %s and %s; say which in a column bag, with such an id",
		textfile.Excerpt(r.key), len(candidates),
		textfile.Excerpt(f.ids[candidates[0]]), textfile.Excerpt(f.ids[candidates[1]]))
}

// withPair lists the bags that have a row's entities.
func (f *bagFinder) withPair(r reference) []int32 {
	if f.byEntities == nil {
		f.indexPairs()
	}
	for _, key := range []string{r.entityIDs, r.key} {
		if bags := f.byEntities[norm.NFC.String(key)]; bags != nil {
			return bags
		}
	}
	// Where both sides have ids, those have decided: other entities may have the same names.
	hasOtherIDs := func(bag int32) bool { return r.entityIDs != "" && hasIDs(f.bags[bag]) }
	return slices.DeleteFunc(slices.Clone(f.byNames[nameKey(r.key)]), hasOtherIDs)
}

// hasIDs reports whether a bag is known by other words than the names in its sentences.
func hasIDs(bag dataset.Bag) bool {
	isNamedSo := func(s dataset.Sentence) bool { return s.Head == bag.Head && s.Tail == bag.Tail }
	return !slices.ContainsFunc(bag.Sentences, isNamedSo)
}

func (f *bagFinder) indexPairs() {
	f.byEntities = make(map[string][]int32)
	f.byNames = make(map[string][]int32)
	for i, bag := range f.bags {
		if bag.Head == "" {
			continue
		}
		entities := norm.NFC.String(pairKey(bag.Head, bag.Tail))
		f.byEntities[entities] = append(f.byEntities[entities], int32(i))
		for _, sentence := range bag.Sentences {
			names := nameKey(pairKey(sentence.Head, sentence.Tail))
			if listed := f.byNames[names]; len(listed) == 0 || listed[len(listed)-1] != int32(i) {
				f.byNames[names] = append(listed, int32(i))
			}
		}
	}
}

// nameKey takes underscores for spaces, as many data sets write a name so.
func nameKey(names string) string { return norm.NFC.String(strings.ReplaceAll(names, "_", " ")) }

// hint says what may have gone wrong if a file names a bag that does not exist.
func (f *bagFinder) hint(key string) string {
	isRow := func(s dataset.Sentence) bool { return s.ID != "" && s.ID == key }
	if slices.ContainsFunc(f.bags, func(b dataset.Bag) bool { return slices.ContainsFunc(b.Sentences, isRow) }) {
		return `That is the id of a sentence; dataset.unit = "sentence" makes each sentence a bag`
	}
	hint := "If they are NA bags, see dataset.negatives"
	if len(f.ids) > 0 {
		hint += ". The first test bag is " + textfile.Excerpt(f.ids[0])
	}
	return hint
}
