// Package softmax is multinomial logistic regression on mentions, with a free
// weight vector for every class and no bias. It minimises
//
//	F(w) = −Σ_n Σ_c y_nc · log p(c | x_n) + ‖w‖² / (2σ²).
package softmax

import (
	"math"
	"slices"

	"repro/dataset"
	"repro/internal/numeric/kernel"
)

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
	const together = 32
	var (
		counts   [together]float64
		features [together]int32
	)
	for part := range slices.Chunk(x, together) {
		for e, o := range part {
			_ = m.Row(o.Feature) // the kernel does not check bounds
			counts[e], features[e] = float64(o.Count), o.Feature
		}
		kernel.Gather(scores[:m.Classes:len(scores)], counts[:], features[:len(part)], m.Weights, m.Classes)
	}
}

// Normalize turns scores into probabilities, and returns log Σ exp(score).
func Normalize(scores []float64) float64 {
	top, sum := normalize(scores)
	return top + math.Log(sum)
}

// normalize is Normalize without the logarithm. It subtracts the top score first, so that nothing overflows.
func normalize(scores []float64) (top, sum float64) {
	top = kernel.Max(scores)
	sum = kernel.Exp(scores, top)
	kernel.Combine(1/sum, scores, 0, scores)
	return top, sum
}
