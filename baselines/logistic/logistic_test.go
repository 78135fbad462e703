package logistic

import (
	"math/rand/v2"
	"testing"

	"repro/baselines/internal/gradcheck"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/sparse"
)

func TestGradient(t *testing.T) {
	x := sparse.New(4)
	for i := range 600 {
		for j := range int32(i % 5) {
			x.Append(j, float64(i%7-2))
		}
		x.EndRow()
	}
	in := inputs{x: x, xt: x.T(), added: dense.Random(2, 600, rand.New(rand.NewPCG(1, 1)))}
	problem := newBinary(0.25, in, func(i int) bool { return i%3 == 0 })
	gradcheck.AtRandom(t, problem.objective, 7)
}
