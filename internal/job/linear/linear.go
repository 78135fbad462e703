// Package linear holds fitted models that can score a bag which they have never
// seen. A run and an exported model score through the same code, so they agree to the bit.
package linear

import (
	"math"
	"slices"

	"repro/dataset"
	"repro/internal/numeric/kernel"
	"repro/metrics"
)

// Rule says how weights turn into a bag's outputs.
type Rule string

// The rules. All but Sum have NIL as their last class. NoisyOr and Max classify each mention, and output only winners.
const (
	// Sum adds Bias to the weights of the bag's features, each counted once.
	Sum Rule = "sum"
	// Softmax takes those sums as the scores of classes that exclude each other, and outputs log-odds.
	Softmax Rule = "softmax"
	// NoisyOr labels a mention by the mean softmax of the members,
	// and joins the probabilities of those that a relation wins.
	NoisyOr Rule = "noisy-or"
	// Max gives a relation its highest score among the mentions that it wins.
	Max Rule = "max"
)

// ScoresAll reports whether the rule looks at a bag as a whole, and scores every relation.
func (r Rule) ScoresAll() bool { return r == Sum || r == Softmax }

// Model is a set of weights and its rule.
type Model struct {
	Rule    Rule `json:"rule"`
	Classes int  `json:"classes"`
	// Weights has, for each member of an ensemble, a row of Classes numbers for each feature.
	Weights [][]float64 `json:"-"`
	Bias    []float64   `json:"bias,omitempty"`
	// Scale, if set, has a value for each feature, and a Sum is divided by the length of the bag's values.
	Scale []float64 `json:"scale,omitempty"`
	// TieOrder lists the classes by who wins a tie for a mention.
	TieOrder []int `json:"tie_order,omitempty"`
	// Gates, if set, has for each relation what decides whether NoisyOr outputs it.
	Gates []Gate `json:"gates,omitempty"`
}

// Gate says whether a bag has relation r, from the relations that its mentions have.
type Gate struct {
	// None is the log-odds if no mention has r. Otherwise they are the sum of With over the mentions' relations.
	None float64   `json:"none"`
	With []float64 `json:"with"`
}

// LogOdds returns the log-odds of relation r, for a bag whose mentions have the present relations.
func (g Gate) LogOdds(r int32, present []int32) (sum float64) {
	if !slices.Contains(present, r) {
		return g.None
	}
	for _, q := range present {
		sum += g.With[q]
	}
	return sum
}

// Predict scores the bags.
func Predict(m *Model, bags []dataset.Bag) (outputs []metrics.Prediction) {
	scorer := m.Scorer()
	for i, bag := range bags {
		outputs = scorer.Append(outputs, int32(i), bag)
	}
	return outputs
}

// Scorer has the room that scoring needs. It is not safe for concurrent use.
type Scorer struct {
	*Model
	// These have a number for each class: of the bag or mention at hand,
	// of one member of the ensemble, and over the mentions that the class has won.
	scores, member, best []float64
	features             []int32
}

// Scorer returns a new scorer.
func (m *Model) Scorer() *Scorer {
	return &Scorer{
		Model:  m,
		scores: make([]float64, m.Classes),
		member: make([]float64, m.Classes),
		best:   make([]float64, m.Classes),
	}
}

func (m *Model) row(member int, feature int32) []float64 {
	return m.Weights[member][int(feature)*m.Classes:][:m.Classes]
}

// Append adds a bag's outputs, by ascending relation.
func (s *Scorer) Append(outputs []metrics.Prediction, number int32, bag dataset.Bag) []metrics.Prediction {
	if s.Rule.ScoresAll() {
		for r, score := range s.scoreWhole(bag) {
			outputs = append(outputs, metrics.Prediction{Bag: number, Relation: int32(r), Score: score})
		}
		return outputs
	}
	present := s.winners(bag)
	for r := range int32(s.Classes - 1) {
		won := slices.Contains(present, r)
		refused := !won
		if s.Gates != nil {
			refused = s.Gates[r].LogOdds(r, present) <= 0
		}
		if refused {
			continue
		}
		score := s.best[r]
		switch {
		case s.Rule == NoisyOr && won:
			score = 1 - score
		case s.Rule == NoisyOr: // the MIML-RE release gives 1 to a relation that only its gate wants
			score = 1
		}
		outputs = append(outputs, metrics.Prediction{Bag: number, Relation: r, Score: score})
	}
	return outputs
}

// scoreWhole returns the score of each relation under Sum or Softmax, in the scorer's own room.
func (s *Scorer) scoreWhole(bag dataset.Bag) []float64 {
	clear(s.scores)
	features, share := s.distinct(bag)
	for _, feature := range features {
		kernel.Axpy(share, s.row(0, feature), s.scores)
	}
	kernel.Axpy(1, s.Bias, s.scores)
	if s.Rule == Softmax {
		return s.logOdds()
	}
	return s.scores
}

// logOdds turns the scores of the classes into log p − log(1 − p) for each relation.
func (s *Scorer) logOdds() []float64 {
	top := slices.Index(s.scores, kernel.Max(s.scores))
	if top < 0 { // a NaN, which the caller refuses
		return s.scores[:s.Classes-1]
	}
	// With e = exp(score − highest), the odds of a class are its e over the sum of all other e.
	// The likeliest class has e = 1. Taking that from the whole sum would cancel, so the others are summed apart.
	highest := s.scores[top]
	copy(s.member, s.scores)
	s.member[top] = math.Inf(-1)
	others := kernel.Exp(s.member, highest)
	for c, e := range s.member {
		s.scores[c] -= highest + math.Log(1+others-e)
	}
	s.scores[top] = -math.Log(others)
	return s.scores[:s.Classes-1]
}

// distinct lists a bag's features, and the share with which each counts in a Sum.
func (s *Scorer) distinct(bag dataset.Bag) (features []int32, share float64) {
	s.features = bag.AppendFeatures(s.features[:0])
	return s.features, shareOf(s.Scale, s.features)
}

// winners lists the relations that win a mention, ascending. It leaves in
// s.best their highest score, or for NoisyOr the chance that all their mentions are wrong.
func (s *Scorer) winners(bag dataset.Bag) (present []int32) {
	for _, mention := range bag.Mentions {
		winner := s.classify(mention)
		first := !slices.Contains(present, winner)
		if first && int(winner) < s.Classes-1 {
			present = append(present, winner)
		}
		if s.Rule == NoisyOr {
			if first {
				s.best[winner] = 1
			}
			s.best[winner] *= 1 - s.scores[winner]/float64(len(s.Weights))
		} else if first || s.scores[winner] > s.best[winner] {
			s.best[winner] = s.scores[winner]
		}
	}
	slices.Sort(present)
	return present
}

// classify returns the class that wins a mention.
// It leaves in s.scores the sum of the members' scores or probabilities.
func (s *Scorer) classify(mention dataset.Mention) int32 {
	clear(s.scores)
	for member := range s.Weights {
		clear(s.member)
		for _, o := range mention {
			kernel.Axpy(float64(o.Count), s.row(member, o.Feature), s.member)
		}
		scale := 1.0
		if s.Rule == NoisyOr { // the softmax
			scale /= kernel.Exp(s.member, kernel.Max(s.member))
		}
		kernel.Axpy(scale, s.member, s.scores)
	}
	winner := s.TieOrder[0]
	for _, class := range s.TieOrder {
		if s.scores[class] > s.scores[winner] {
			winner = class
		}
	}
	return int32(winner)
}
