package logistic

import (
	"testing"

	"repro/baselines/internal/gradcheck"
	"repro/internal/sparse"
)

func TestGradient(t *testing.T) {
	x := sparse.New(4)
	for i := range 600 {
		for j := range int32(i % 5) {
			x.Append(j, float64(i%7-2))
		}
		x.EndRow()
	}
	gradcheck.AtRandom(t, newBinary(0.25, x, x.T(), func(i int) bool { return i%3 == 0 }).objective, 5)
}
