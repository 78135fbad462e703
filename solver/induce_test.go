package solver

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"repro/internal/numeric/fullsvd"
)

// A row that weighs nothing in the matrix is scored by the map alone. Many copies of all others bring a test row near that.
func TestTheMapScoresARowAsTheMatrixWouldIfItWeighedNothing(t *testing.T) {
	const copies = 2000
	p := randomProblem(3, 60, 10, 30, 4, 4)
	training, heavy := p, Problem{Features: p.Features, Labels: p.Labels}
	training.X = append(slices.Clone(p.X[:len(p.Y)]), nil)
	for range copies {
		heavy.X, heavy.Y = append(heavy.X, p.X[:len(p.Y)]...), append(heavy.Y, p.Y...)
	}
	heavy.X = slices.Concat(heavy.X, make([][]int32, copies), p.X[len(p.Y):])
	for _, variant := range []Variant{Bias, Ones} {
		for _, engine := range []string{"fast", "dense"} {
			// Tiny steps take the gradient out, which the copies would change, and leave the threshold τ·η·σ₁.
			opts := Options{Variant: variant, Params: Defaults(), TargetRank: -1}
			opts.Params.MaxSteps, opts.Params.TauZ, opts.Params.Eta = 25, 0.02, 0.4
			opts.Params.Lambda = 0
			want := solve(t, heavy, opts).scores[24][copies*p.Labels:]
			opts.AllRows, opts.Params.Engine = true, engine
			last := solve(t, training, opts).scores[24]
			m, err := training.Induce(t.Context(), variant, Step{Scores: func() []float64 { return last }})
			if err != nil {
				t.Fatal(err)
			}
			var got []float64
			for _, row := range p.X[len(p.Y):] {
				for label, score := range m.Bias {
					for _, j := range row {
						score += m.Weights[int(j)*p.Labels+label]
					}
					got = append(got, score)
				}
			}
			if e := relativeError(got, want); !(e < 0.01) {
				t.Errorf("variant %d, %s engine: the map is off by %g", variant, engine, e)
			}
		}
	}
}

func TestGradientAtZeroIsThatOfTheFullMatrix(t *testing.T) {
	p, params := degenerate(randomProblem(4, 40, 15, 40, 4, 3)), Defaults()
	params.Lambda = 3
	gradient := mat.NewDense(len(p.X), p.Features+p.Labels, nil)
	for i, row := range p.X {
		for _, j := range row {
			gradient.Set(i, int(j), 0.5/float64(countOnes(p.X)))
		}
		for _, j := range p.labelsOf(i) {
			gradient.Set(i, p.Features+int(j), 3*0.5/float64(countOnes(p.Y)))
		}
	}
	values, err := fullsvd.Values(gradient)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := GradientAtZero(t.Context(), p, params); err != nil || math.Abs(got/values[0]-1) > 1e-8 {
		t.Errorf("got %v, %v, want %v", got, err, values[0])
	}
}
