package linear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"repro/dataset"
)

// Contribution is what a feature adds to a score.
type Contribution struct {
	Feature int32
	Weight  float64
}

// Explain returns the features that weigh most, for or against, in a bag's
// score for a relation. Among classes that compete, a weight counts by its lead
// over the mean of the classes. If mentions are classified, those that the relation wins count.
func (s *Scorer) Explain(bag dataset.Bag, relation int32, most int) (all []Contribution) {
	if s.Rule.ScoresAll() {
		features, share := s.distinct(bag)
		for _, feature := range features {
			all = append(all, Contribution{Feature: feature, Weight: share * s.lead(feature, relation)})
		}
	} else {
		counts := make(map[int32]float64)
		for _, mention := range bag.Mentions {
			if s.classify(mention) == relation {
				for _, o := range mention {
					counts[o.Feature] += float64(o.Count)
				}
			}
		}
		for feature, count := range counts {
			all = append(all, Contribution{Feature: feature, Weight: count * s.lead(feature, relation)})
		}
	}
	slices.SortFunc(all, func(a, b Contribution) int {
		return cmp.Or(cmp.Compare(math.Abs(b.Weight), math.Abs(a.Weight)), cmp.Compare(a.Feature, b.Feature))
	})
	return all[:min(len(all), most)]
}

// lead is a feature's weight for a relation, as a mean over the members.
// If the classes compete, their mean weight is taken off it.
func (m *Model) lead(feature, relation int32) float64 {
	var sum float64
	for member := range m.Weights {
		row := m.row(member, feature)
		sum += row[relation]
		if m.Rule != Sum {
			sum -= floats.Sum(row) / float64(len(row))
		}
	}
	return sum / float64(len(m.Weights))
}
