package converged

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/fullsvd"
	"repro/internal/numeric/sparse"
)

// randomProblem has skewed features that depend on the label, and an empty row.
func randomProblem(train, test, features, labels int) Problem {
	rng := rand.New(rand.NewPCG(1, 7))
	p := Problem{X: sparse.New(features), Labels: labels}
	for i := range train + test {
		label := i % labels
		for j := range features {
			if i != 3 && rng.Float64() < (0.5+float64(min(1, (j+label)%labels)^1))/float64(2+j/2) {
				p.X.Append(int32(j), 1)
			}
		}
		if p.X.EndRow(); i < train {
			p.Y = append(p.Y, []int32{int32(label)})
		}
	}
	return p
}

// proximalGradient is the textbook method on the full matrix, with a full SVD. It shares no code with Solve.
func proximalGradient(t *testing.T, p Problem, s Settings, mu float64) (*mat.Dense, []float64) {
	rows, features := p.X.Rows(), p.X.Cols
	x := mat.NewDense(rows, features, nil)
	for i := range rows {
		columns, _ := p.X.Row(i)
		for _, j := range columns {
			x.Set(i, int(j), 1)
		}
	}
	z, bias := mat.NewDense(rows, features+p.Labels, nil), make([]float64, p.Labels)
	step := 1 / max(1, s.Lambda/(2*s.Scale*s.Scale))
	for range 100_000 {
		a, slopes := mat.DenseCopyOf(z), make([]float64, p.Labels)
		a.Apply(func(i, j int, v float64) float64 {
			if j < features {
				return v - step*(v-x.At(i, j))
			} else if i >= len(p.Y) {
				return v
			}
			slope := 1 / (1 + math.Exp(-v/s.Scale-bias[j-features]))
			if slices.Contains(p.Y[i], int32(j-features)) {
				slope--
			}
			slopes[j-features] += slope
			return v - step*s.Lambda/s.Scale*slope
		}, z)
		for j, slope := range slopes {
			bias[j] -= 2 * slope / float64(len(p.Y))
		}
		u, values, v, err := fullsvd.Thin(a)
		if err != nil {
			t.Fatal(err)
		}
		u.Apply(func(_, j int, v float64) float64 { return v * max(values[j]-step*mu, 0) }, u)
		a.Mul(u, v.T())
		z, a = a, z
		if mat.EqualApprox(z, a, 1e-10) && floats.Norm(slopes, 2) < 1e-8 {
			return z, bias
		}
	}
	t.Fatal("the oracle did not converge")
	return nil, nil
}

func TestTheOptimumIsThatOfDenseProximalGradient(t *testing.T) {
	for _, c := range []struct {
		problem           Problem
		mu, lambda, scale float64
	}{
		{randomProblem(30, 10, 12, 3), 2, 1, 1},
		{randomProblem(30, 10, 12, 3), 1.5, 12, 1},
		{randomProblem(14, 4, 30, 2), 2, 0.02, 0.1},
		{randomProblem(30, 10, 12, 3), 50, 1, 1},    // Z = 0
		{randomProblem(60, 12, 60, 3), 5, 0.3, 0.5}, // large enough to be tracked, not decomposed
	} {
		t.Run(fmt.Sprint(c.problem.X.Rows(), c.mu, c.lambda), func(t *testing.T) {
			t.Parallel()
			p := c.problem
			mus := []Mu{{Value: 2 * c.mu, Rank: 1}, {Value: c.mu, Rank: 1}}
			settings := Settings{Lambda: c.lambda, Scale: c.scale, Tolerance: 1e-7, Mus: mus, MaxSteps: 2000}
			got, err := Solve(t.Context(), p, settings, rand.New(rand.NewPCG(1, 1)))
			if err != nil {
				t.Fatal(err)
			}
			want, bias := proximalGradient(t, p, settings, c.mu)
			z := dense.MulT(got.Z.U.Clone().ScaleColumns(got.Z.S), got.Z.V)
			sameZ := mat.EqualApprox(mat.NewDense(z.Rows, z.Cols, z.Data), want, 1e-5)
			sameBias := mat.EqualApprox(mat.NewVecDense(p.Labels, got.Bias), mat.NewVecDense(p.Labels, bias), 1e-5)
			if !sameZ || !sameBias {
				t.Errorf("after %d steps, at rank %d, Z or the bias differs: %v against %v",
					got.Steps, len(got.Z.S), got.Bias, bias)
			}
			weights, err := got.Map()
			if err != nil {
				t.Fatal(err)
			}
			mapped := p.X.Mul(weights)
			for i := len(p.Y); i < mapped.Rows; i++ {
				for j, score := range mapped.Row(i) {
					if completed := want.At(i, p.X.Cols+j) / c.scale; !(math.Abs(score-completed) < 1e-4) {
						t.Fatalf("the map gives test row %d the score %v, and the matrix %v", i, score, completed)
					}
				}
			}
		})
	}
}

func TestAnUnmetToleranceIsAnError(t *testing.T) {
	settings := Settings{Lambda: 1, Scale: 1, Tolerance: 1e-7, Mus: []Mu{{2, 1}}, MaxSteps: 2}
	if _, err := Solve(t.Context(), randomProblem(30, 10, 12, 3), settings, rand.New(rand.NewPCG(1, 1))); err == nil {
		t.Error("two steps pass for the optimum")
	}
}
