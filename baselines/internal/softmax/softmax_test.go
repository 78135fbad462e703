package softmax

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"repro/baselines/internal/gradcheck"
	"repro/dataset"
)

// randomProblem has parallel features, an unused one, empty mentions, and examples with two classes or none.
func randomProblem(seed uint64) Problem {
	rng := rand.New(rand.NewPCG(1, 1))
	labels := rand.New(rand.NewPCG(seed, 2))
	p := Problem{Features: 12, Classes: 5, Sigma: 1.5}
	for range 60 {
		var mention dataset.Mention
		for f := range int32(10) {
			if rng.IntN(4) == 0 {
				mention = append(mention, dataset.Occurrence{Feature: f, Count: float32(1 + rng.IntN(2))})
			}
		}
		if len(mention) > 0 && mention[0].Feature == 0 {
			mention = append(mention, dataset.Occurrence{Feature: 10, Count: 2 * mention[0].Count})
		}
		p.Examples = append(p.Examples, Example{mention, []int32{labels.Int32N(4), 4}[:labels.IntN(3)]})
	}
	return p
}

func TestGradient(t *testing.T) {
	f := randomProblem(1).primal()
	if f.x.Cols != 10 {
		t.Errorf("%d features are left after merging", f.x.Cols)
	}
	gradcheck.AtRandom(t, f.objective, f.x.Cols*f.Classes)
}

// The two optimisers share no step, and only L-BFGS merges features.
func TestDualReachesTheSameOptimumAfterEachRelabelling(t *testing.T) {
	dual := NewDual(60, 12, 5, 1.5, rand.New(rand.NewPCG(1, 1)))
	for seed := range uint64(3) {
		p := randomProblem(seed)
		want, err := p.Fit(t.Context(), 1e-14)
		if err != nil {
			t.Fatal(err)
		}
		for n, e := range p.Examples {
			dual.Label(n, e)
		}
		if err := dual.Fit(t.Context(), 1e-10); err != nil {
			t.Fatal(err)
		}
		if d := floats.Distance(dual.Weights, want.Weights, 2); !(d < 1e-5) || floats.Norm(want.Weights, 2) < 1 {
			t.Errorf("labels %d: the weights are %g apart", seed, d)
		}
	}
}
