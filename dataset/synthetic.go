package dataset

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"repro/internal/settings/param"
)

// Generator sets up a synthetic corpus with the flaws of distant supervision.
type Generator struct {
	TrainBags     int     `json:"train_bags" range:"[10,1e7]" doc:"training bags, negative ones included"`
	TestBags      int     `json:"test_bags" range:"[1,1e7]" doc:"test bags, negative ones included"`
	Relations     int     `json:"relations" range:"[2,1000]" doc:"relations, with Zipf frequencies"`
	Features      int     `json:"features" range:"[10,1e8]" doc:"size of the vocabulary, with Zipf frequencies"`
	NegativeShare float64 `json:"negative_share" range:"[0,1)" doc:"share of bags that have no relation"`
	Noise         float64 `json:"noise" range:"[0,1]" doc:"share of mentions that do not express their bag's relation"`
	MissingLabels float64 `json:"missing_labels" range:"[0,1)" doc:"share of training facts that the knowledge base lacks"`
}

// DefaultGenerator gives a corpus that every model fits in about a second.
func DefaultGenerator() Generator {
	return Generator{
		TrainBags:     600,
		TestBags:      300,
		Relations:     8,
		Features:      1500,
		NegativeShare: 0.2,
		Noise:         0.4,
		MissingLabels: 0.1,
	}
}

// world draws bags. Half of the vocabulary is background, and the relations share out the rest.
type world struct {
	*reader
	rng                                         *rand.Rand
	relation, background, pattern, entity, size zipf
}

func (r *reader) generate() (*Corpus, error) {
	g := r.Generator
	if err := param.Check(g); err != nil {
		return nil, err
	}
	const largestBag = 8
	w := world{
		reader:     r,
		rng:        rand.New(rand.NewPCG(uint64(r.Seed), syntheticStream)),
		relation:   newZipf(g.Relations),
		background: newZipf(g.Features / 2),
		pattern:    newZipf(max(1, g.Features/2/g.Relations)),
		entity:     newZipf(g.TrainBags),
		size:       newZipf(largestBag),
	}
	c := new(Corpus)
	for range g.TrainBags {
		e := w.example()
		e.Labels = slices.DeleteFunc(e.Labels, func(int32) bool { return w.rng.Float64() < g.MissingLabels })
		c.Train = append(c.Train, e)
	}
	for range g.TestBags {
		c.Test = append(c.Test, w.example())
	}
	return c, nil
}

func (w world) example() Example {
	const secondRelationShare, entityTypes = 0.1, 3
	first := w.relation.draw(w.rng)
	var facts []int
	if w.rng.Float64() >= w.Generator.NegativeShare {
		facts = append(facts, first)
		if w.rng.Float64() < secondRelationShare {
			facts = append(facts, (first+1)%w.Generator.Relations)
		}
	}
	// The types of the entities depend on the relation, so they are a weak clue to it.
	headType, tailType := first%entityTypes, first/2%entityTypes
	e := Example{Bag: Bag{
		Head: fmt.Sprintf("type%d-entity%d", headType, w.entity.draw(w.rng)),
		Tail: fmt.Sprintf("type%d-entity%d", tailType, w.entity.draw(w.rng)),
	}}
	for _, fact := range facts {
		e.Labels = append(e.Labels, w.relations.id(fmt.Sprintf("/synthetic/relation%d", fact+1)))
	}
	for range 1 + w.size.draw(w.rng) {
		e.Mentions = append(e.Mentions, w.mention(facts))
	}
	return e
}

// mention has two to four background words, and one to three patterns of one of
// the facts. A noisy one has a pattern of any relation instead, or none.
func (w world) mention(facts []int) Mention {
	var occurrences []Occurrence
	add := func(name string) {
		occurrences = append(occurrences, Occurrence{Feature: w.features.id(name), Count: 1})
	}
	for range 2 + w.rng.IntN(3) {
		add(fmt.Sprintf("word%d", w.background.draw(w.rng)))
	}
	relation := w.relation.draw(w.rng)
	patterns := w.rng.IntN(2)
	if len(facts) > 0 && w.rng.Float64() >= w.Generator.Noise {
		relation = facts[w.rng.IntN(len(facts))]
		patterns = 1 + w.rng.IntN(3)
	}
	for range patterns {
		add(fmt.Sprintf("pattern%d-%d", relation+1, w.pattern.draw(w.rng)))
	}
	return newMention(occurrences)
}

// zipf holds the running sums of 1/k. Unlike rand.Zipf it takes no logarithm,
// so every platform draws the same corpus.
type zipf []float64

func newZipf(n int) zipf {
	z, sum := make(zipf, n), 0.0
	for k := range z {
		sum += 1 / float64(k+1)
		z[k] = sum
	}
	return z
}

func (z zipf) draw(rng *rand.Rand) int {
	k, _ := slices.BinarySearch(z, rng.Float64()*z[len(z)-1])
	return k
}
