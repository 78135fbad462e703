package release

import (
	"slices"
	"testing"
)

func TestGeneratorIsJavas(t *testing.T) {
	// From java.util.Random(42): nextInt(10) five times, then nextInt(16).
	rng, want := newJavaRandom(42), []int64{0, 3, 8, 4, 0, 15}
	var got []int64
	for _, n := range []int64{10, 10, 10, 10, 10, 16} {
		got = append(got, rng.below(n))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTiesGoToTheFirstName(t *testing.T) {
	classes := NewClasses([]string{"/a", "z"})
	for want, scores := range map[int][]float64{0: {1, 1, 1}, 2: {0, 1, 1}, 1: {0, 2, 1}} {
		if got := classes.Best(scores); got != want {
			t.Errorf("%v: got class %d, want %d", scores, got, want)
		}
	}
}
