package metrics

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// The factors are those of a table of Student's t.
func TestWithSeedsIsWelchsTest(t *testing.T) {
	for _, test := range []struct {
		sample  Sample
		sides   [][]float64
		half, p float64
	}{
		// s²/n = 1/3 with 2 degrees of freedom, for which p = 1 − t/√(2 + t²).
		{Sample{2, 2, 2}, [][]float64{{1, 2, 3}, {0}}, 4.302653 * math.Sqrt(1.0/3), 1 - math.Sqrt(12.0/14)},
		// Two such sides have 4 degrees of freedom.
		{Sample{0, 0, 0}, [][]float64{{1, 2, 3}, {3, 2, 1}}, 2.776445 * math.Sqrt(2.0/3), 1},
		// Three draws on three facts have 1 degree of freedom together, and one seed adds nothing.
		{Sample{0, 0, 0, 1}, [][]float64{{0}}, 12.706205 * math.Sqrt(1.0/3), 1},
		// With B = 1/3 and s²/n = 4/3, V = 5/3 has 25 / (1/2 + 1/2 + 16/2) degrees.
		{Sample{0, 0, 0, 1}, [][]float64{{-2, 0, 2}}, distuv.StudentsT{Sigma: 1, Nu: 25.0 / 9}.Quantile(0.975) * math.Sqrt(5.0/3), 1},
	} {
		low, high, p := test.sample.WithSeeds(3, test.sides...)
		value := test.sample.Value()
		if off := math.Abs(value-test.half-low) + math.Abs(value+test.half-high) + math.Abs(p-test.p); !(off < 1e-5) {
			t.Errorf("%v gives [%v, %v] and p = %v, want ± %v and %v", test.sides, low, high, p, test.half, test.p)
		}
	}
	if low, high, p := (Sample{0.5, 0.5, 0.5}).WithSeeds(3, []float64{0.5, 0.5}); low != 0.5 || high != 0.5 || p != 0 {
		t.Errorf("no spread at all gives [%v, %v] and p = %v", low, high, p)
	}
}
