// Package softmax is multinomial logistic regression on mentions, with a free
// weight vector for every class and no bias. It minimises
//
//	F(w) = −Σ_n Σ_c y_nc · log p(c | x_n) + ‖w‖² / (2σ²).
package softmax

import (
	"math"

	"repro/dataset"
	"repro/internal/kernel"
)

// Example is a mention whose label y is shared equally among some classes. Without any, it takes no part in a fit.
type Example struct {
	Mention dataset.Mention
	Classes []int32
}

// Model has a row of Classes weights for each feature.
type Model struct {
	Classes int
	Weights []float64
}

// Row returns the weights of one feature.
func (m Model) Row(feature int32) []float64 { return m.Weights[int(feature)*m.Classes:][:m.Classes] }

// Scores writes w_c·x for every class c.
func (m Model) Scores(x dataset.Mention, scores []float64) {
	clear(scores)
	for _, o := range x {
		kernel.Axpy(float64(o.Count), m.Row(o.Feature), scores)
	}
}

// Normalize turns scores into probabilities, and returns log Σ exp(score).
func Normalize(scores []float64) float64 {
	top := scores[0]
	for _, s := range scores {
		if s > top {
			top = s
		}
	}
	for c := range scores {
		scores[c] -= top
	}
	kernel.Exp(scores)
	var sum float64
	for _, e := range scores {
		sum += e
	}
	inverse := 1 / sum
	for c := range scores {
		scores[c] *= inverse
	}
	return top + math.Log(sum)
}
