package metrics

import (
	"cmp"
	"math"
	"slices"
)

// Trial is a method's outputs on bags that it was not trained on, with their gold facts.
type Trial struct {
	Outputs, NA []Prediction
	Gold        Gold
}

// BestThreshold returns the threshold at which a metric of answers has its highest mean over
// the trials, and the highest one in a tie. It lies halfway between two scores. The trials'
// scores for NA take the place of the Scoring's, and its own Threshold plays no part.
func (s Scoring) BestThreshold(m Metric, trials []Trial) float64 {
	type output struct {
		Prediction
		trial int
	}
	var outputs []output
	tallies := make([]*tally, len(trials))
	for i, trial := range trials {
		s.NA = trial.NA
		sure, open := s.divide(trial.Outputs, len(trial.Gold))
		tallies[i] = s.newTally(trial.Outputs, trial.Gold)
		tallies[i].count(sure, trial.Gold, slices.Repeat([]uint8{1}, len(trial.Gold)))
		for _, p := range open {
			outputs = append(outputs, output{Prediction: p, trial: i})
		}
	}
	if len(outputs) == 0 { // any threshold gives the same answers
		return 0
	}
	slices.SortFunc(outputs, func(a, b output) int { return cmp.Compare(b.Score, a.Score) })

	total := func() (sum float64) {
		for _, t := range tallies {
			value, _ := m.definition().ofAnswers(t)
			sum += value
		}
		return sum
	}
	// The threshold falls past one output after another. Only a correct one can raise a metric.
	best, threshold := total(), math.Nextafter(outputs[0].Score, math.MaxFloat64)
	mayHaveRisen := false
	for i, p := range outputs {
		gold := trials[p.trial].Gold
		tallies[p.trial].answer(p.Prediction, gold, 1)
		mayHaveRisen = mayHaveRisen || gold.Has(p.Prediction)
		next := outputs[min(i+1, len(outputs)-1)].Score
		inTie := next == p.Score && i+1 < len(outputs)
		if inTie || !mayHaveRisen {
			continue
		}
		mayHaveRisen = false
		if sum := total(); sum > best {
			best, threshold = sum, between(next, p.Score)
		}
	}
	return threshold
}

// between returns the middle of two scores, or the higher one if no number lies between them.
func between(low, high float64) float64 {
	if middle := low/2 + high/2; middle > low {
		return middle
	}
	return high
}
