package fullsvd

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// jacobiValues is the oracle, and uses nothing of LAPACK. It rotates pairs of
// rows until all are orthogonal, and their lengths are then the singular values.
func jacobiValues(a *mat.Dense) []float64 {
	n, cols := a.Dims()
	if n > cols {
		return jacobiValues(mat.DenseCopyOf(a.T()))
	}
	a = mat.DenseCopyOf(a)
	negligible := 1e-17 * a.Norm(2)
	for rotated := true; rotated; {
		rotated = false
		for i := range n {
			for j := range i {
				x, y := a.RawRowView(i), a.RawRowView(j)
				xx, yy, xy := floats.Dot(x, x), floats.Dot(y, y), floats.Dot(x, y)
				if math.Abs(xy) <= 1e-14*math.Sqrt(xx*yy) || math.Sqrt(min(xx, yy)) <= negligible {
					continue
				}
				rotated = true
				sin, cos := math.Sincos(math.Atan(2*xy/(xx-yy)) / 2)
				for k := range x {
					x[k], y[k] = cos*x[k]+sin*y[k], cos*y[k]-sin*x[k]
				}
			}
		}
	}
	var values []float64
	for row := range slices.Chunk(a.RawMatrix().Data, cols) {
		values = append(values, floats.Norm(row, 2))
	}
	slices.Sort(values)
	slices.Reverse(values)
	return values
}

// expectSVD holds both functions to the given values, and the vectors to the definition of an SVD.
func expectSVD(t *testing.T, a *mat.Dense, want []float64) {
	t.Helper()
	const tolerance = 1e-12
	before := mat.DenseCopyOf(a)
	alone, errValues := Values(a)
	u, values, v, errThin := Thin(a)
	if err := errors.Join(errValues, errThin); err != nil {
		t.Fatal(err)
	}
	if !mat.Equal(a, before) {
		t.Error("the matrix was changed")
	}
	for _, got := range [][]float64{alone, values} {
		if off := floats.Distance(got, want, math.Inf(1)); !(off <= tolerance*want[0]) {
			t.Errorf("a singular value is off by %g, and the largest is %g", off, want[0])
		}
	}
	identity := mat.NewDiagDense(len(want), slices.Repeat([]float64{1}, len(want)))
	for _, vectors := range []*mat.Dense{u, v} {
		var gram mat.Dense
		gram.Mul(vectors.T(), vectors)
		if !mat.EqualApprox(&gram, identity, tolerance) {
			t.Error("the vectors are not orthonormal")
		}
	}
	var residual mat.Dense
	residual.Product(u, mat.NewDiagDense(len(values), values), v.T())
	residual.Sub(&residual, a)
	if off := residual.Norm(2); !(off <= tolerance*a.Norm(2)) {
		t.Errorf("the product of the factors is off by %g", off)
	}
}

func TestManyShapesAgainstJacobi(t *testing.T) {
	// Reflectors are joined into blocks above 128, and a side of 1.6 times the other is reduced first.
	shapes := [][2]int{
		{1, 1}, {1, 7}, {2, 2}, {2, 3}, {5, 7}, {5, 8}, {33, 33}, {33, 90},
		{128, 210}, {129, 129}, {130, 207}, {130, 208}, {140, 500}, {165, 270},
	}
	entries := map[string]func(rng *rand.Rand, i, j int) float64{
		"zero":   func(*rand.Rand, int, int) float64 { return 0 },
		"normal": func(rng *rand.Rand, _, _ int) float64 { return rng.NormFloat64() },
		"sparse": func(rng *rand.Rand, _, _ int) float64 { return math.Floor(rng.Float64() + 0.02) },
		"rank 3": func(_ *rand.Rand, i, j int) float64 { return float64((i + j) % 3) },
		// Dlarft fails where the second reflector ends before the first and the third do.
		"short second row": func(rng *rand.Rand, i, j int) float64 {
			if (i == 1) != (j == 1 || j == 2) {
				return 0
			}
			return rng.Float64()
		},
	}
	for name, entry := range entries {
		for seed, shape := range shapes {
			t.Run(fmt.Sprint(name, shape), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(uint64(seed), 1))
				wide := mat.NewDense(shape[0], shape[1], nil)
				wide.Apply(func(i, j int, _ float64) float64 { return entry(rng, i, j) }, wide)
				want := jacobiValues(wide)
				expectSVD(t, wide, want)
				expectSVD(t, mat.DenseCopyOf(wide.T()), want)
			})
		}
	}
}

func TestHugeAndTinyEntries(t *testing.T) {
	for _, scale := range []float64{1e-200, 1e200} {
		a := mat.NewDense(2, 3, []float64{3, 2, 2, 2, 3, -2})
		a.Scale(scale, a)
		expectSVD(t, a, []float64{5 * scale, 3 * scale})
	}
}

func TestAMatrixThatIsNotFiniteIsRefused(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		a := mat.NewDense(2, 2, []float64{1, bad, 0, 1})
		_, errValues := Values(a)
		_, _, _, errThin := Thin(a)
		if !errors.Is(errValues, errNotFinite) || !errors.Is(errThin, errNotFinite) {
			t.Errorf("with %v: %v and %v", bad, errValues, errThin)
		}
	}
}
