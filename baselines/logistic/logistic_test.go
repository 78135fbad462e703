package logistic

import (
	"testing"

	"repro/baselines/internal/gradcheck"
)

func TestGradient(t *testing.T) {
	problem := binary{c: 2.5, rows: [][]int32{{0, 2}, {}, {1}, {0, 1, 3}}, positive: []bool{true, false, false, true}}
	gradcheck.AtRandom(t, problem.objective, 5)
}
