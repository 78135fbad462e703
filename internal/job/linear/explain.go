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
	lead := func(feature int32) (sum float64) {
		for member := range s.Weights {
			row := s.row(member, feature)
			if sum += row[relation]; s.Rule != Sum {
				sum -= floats.Sum(row) / float64(len(row))
			}
		}
		return sum / float64(len(s.Weights))
	}
	if s.Rule.ScoresAll() {
		features, share := s.distinct(bag)
		for _, feature := range features {
			all = append(all, Contribution{feature, share * lead(feature)})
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
			all = append(all, Contribution{feature, count * lead(feature)})
		}
	}
	slices.SortFunc(all, func(a, b Contribution) int {
		return cmp.Or(cmp.Compare(math.Abs(b.Weight), math.Abs(a.Weight)), cmp.Compare(a.Feature, b.Feature))
	})
	return all[:min(len(all), most)]
}
