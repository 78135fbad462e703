package results

import (
	"slices"
	"strconv"
	"strings"

	"repro/internal/job/predictions"
	"repro/metrics"
)

// A fingerprint covers the features of the test bags, so it changes with dataset.features. Two runs can be compared
// all the same if they have the same bags with the same facts. That second identity needs nothing but a TestSet, which
// every version has stored.

// An identity says which bag of a test set is at some position.
type identity func(t TestSet, bag int) string

// byContent knows a bag by the features of its mentions.
func byContent(t TestSet, bag int) string { return strconv.FormatUint(t.Contents[bag], 10) }

// byName knows a bag by its entity pair, whatever its features.
func byName(t TestSet, bag int) string { return t.Bags[bag] }

// hasNames reports whether the bags are named by their entities. A bag without any gets its position
// for an id, and the bags at one position of two files need not have anything in common.
func hasNames(t TestSet) bool {
	isPosition := func(id string) bool { return strings.Trim(id, "0123456789") == "" }
	return len(t.Bags) > 0 && !slices.ContainsFunc(t.Bags, isPosition)
}

// bagMatch is the outcome of pairing off the bags of two test sets, A and B.
type bagMatch struct {
	// inA has, for each of B's bags, the position of the same bag with the same facts in A, or -1.
	inA          []int
	onlyA, onlyB bagCount
	// relabelled counts the bags that both have, but with other facts.
	relabelled int
}

// bagCount counts NA bags apart from those with a relation.
type bagCount struct{ negative, positive int }

func (c *bagCount) add(t TestSet, bag int) {
	if len(t.Gold[bag]) == 0 {
		c.negative++
	} else {
		c.positive++
	}
}

// differences is 0 if the two test sets have the same bags with the same facts, in any order.
func (m bagMatch) differences() int {
	return m.onlyA.negative + m.onlyA.positive + m.onlyB.negative + m.onlyB.positive + m.relabelled
}

// otherFeatures counts the bags that have a partner, but not its features.
func (m bagMatch) otherFeatures(a, b TestSet) (n int) {
	for bag, partner := range m.inA {
		if partner >= 0 && a.Contents[partner] != b.Contents[bag] {
			n++
		}
	}
	return n
}

// matchBags pairs off the bags of two test sets by their names, unless they lack names or their contents match better.
func matchBags(a, b TestSet) bagMatch {
	contents := matchBy(byContent, a, b)
	if a.Fingerprint != b.Fingerprint && hasNames(a) && hasNames(b) {
		if names := matchBy(byName, a, b); names.differences() <= contents.differences() {
			return names
		}
	}
	return contents
}

// matchBy pairs off bags first by their identity and their gold facts, and those left over by their identity alone.
func matchBy(id identity, a, b TestSet) (m bagMatch) {
	// For each identity, unmatched has those of a's bags that still lack a partner.
	unmatched := make(map[string][]int)
	for bag := range a.Gold {
		unmatched[id(a, bag)] = append(unmatched[id(a, bag)], bag)
	}
	m.inA = slices.Repeat([]int{-1}, len(b.Gold))
	for bag := range b.Gold {
		key, facts := id(b, bag), b.GoldNames(bag)
		sameFacts := func(other int) bool { return slices.Equal(a.GoldNames(other), facts) }
		if i := slices.IndexFunc(unmatched[key], sameFacts); i >= 0 {
			m.inA[bag] = unmatched[key][i]
			unmatched[key] = slices.Delete(unmatched[key], i, i+1)
		}
	}
	for bag, partner := range m.inA {
		if partner >= 0 {
			continue
		}
		if key := id(b, bag); len(unmatched[key]) > 0 {
			unmatched[key] = unmatched[key][1:]
			m.relabelled++
		} else {
			m.onlyB.add(b, bag)
		}
	}
	for _, rest := range unmatched {
		for _, bag := range rest {
			m.onlyA.add(a, bag)
		}
	}
	return m
}

// renumber gives outputs on B the numbers that their bags and relations have in A. The match must have
// no differences. A relation that A lacks has no facts, and gets a number past those of A.
func (m bagMatch) renumber(b pastOutputs, a TestSet) pastOutputs {
	names := slices.Clone(a.Relations)
	relations := make([]int32, len(b.testSet.Relations))
	for relation, name := range b.testSet.Relations {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		relations[relation] = int32(slices.Index(names, name))
	}
	b.scores = predictions.Renumber(b.scores, m.inA, relations)
	b.na = predictions.Renumber(b.na, m.inA, relations)
	b.renamed = names
	if pool := b.testSet.Pool(); pool != nil {
		b.renumberedPool = &metrics.Pool{Depth: pool.Depth}
		for _, relation := range pool.Relations {
			b.renumberedPool.Relations = append(b.renumberedPool.Relations, relations[relation])
		}
	}
	return b
}
