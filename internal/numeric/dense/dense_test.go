package dense

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func distance(a, b Matrix) float64 {
	d := a.Clone()
	d.Add(-1, b)
	return d.Norm()
}

func identity(n int) Matrix {
	m := New(n, n)
	for i := range n {
		m.Row(i)[i] = 1
	}
	return m
}

func TestProductsMatchTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, s := range [][3]int{{1, 1, 1}, {0, 3, 4}, {3, 0, 4}, {3, 4, 0}, {8, 1, 24}, {9, 161, 25}, {37, 330, 350}, {70, 5, 1}} {
		a := Random(s[0], s[1]+3, rng).Columns(2, s[1]+2)
		b := Random(s[1], s[2]+1, rng).Columns(1, s[2]+1)
		want := New(s[0], s[2])
		for i := range s[0] {
			for j := range s[2] {
				for l := range s[1] {
					want.Row(i)[j] += a.Row(i)[l] * b.Row(l)[j]
				}
			}
		}
		halves := New(s[0], s[2])
		halves.AddMul(0.5, a, b)
		halves.AddMul(0.5, a, b)
		for i, got := range []Matrix{Mul(a, b), TMul(a.T(), b), MulT(a, b.T()), halves} {
			if d := distance(got, want); !(d < 1e-11) {
				t.Errorf("shape %v, form %d: off by %g", s, i, d)
			}
		}
		if d := distance(Gram(b), TMul(b, b)); !(d < 1e-11) {
			t.Errorf("shape %v: Gram is off by %g", s, d)
		}
	}
}

func TestEigenResidualAndOrthogonality(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	cases := []Matrix{New(0, 0), New(5, 5), identity(20), Gram(Random(3, 90, rng))}
	for _, n := range []int{1, 2, 3, 16, 17, 130} {
		a := Random(n, n, rng)
		a.Add(1, a.T())
		cases = append(cases, a)
	}
	for _, a := range cases {
		values, vectors, err := Eigen(t.Context(), a.Clone())
		if err != nil {
			t.Fatal(err)
		}
		if d := distance(Mul(a, vectors), vectors.Clone().ScaleColumns(values)); !(d <= 1e-13*a.Norm()) {
			t.Errorf("n = %d: residual %g", a.Rows, d)
		}
		if d := distance(Gram(vectors), identity(a.Rows)); !(d < 1e-12) {
			t.Errorf("n = %d: vectors are %g from orthonormal", a.Rows, d)
		}
		for i := 1; i < len(values); i++ {
			if values[i] > values[i-1] {
				t.Errorf("n = %d: values are not sorted", a.Rows)
			}
		}
	}
}

func TestEigenRefusesInfinity(t *testing.T) {
	a := identity(3)
	a.Data[0] = math.Inf(1)
	if _, _, err := Eigen(t.Context(), a); !errors.Is(err, ErrNotFinite) {
		t.Errorf("got %v", err)
	}
}

func TestOrthonormalSpansDependentAndBadlyScaledColumns(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	a := Random(60, 6, rng)
	near := a.Clone()
	near.Add(1e-5, Random(60, 6, rng))
	a = Join(Join(a, near), Join(a.Clone().ScaleColumns([]float64{1e9, 1, 0, 2, 1e-9, 1}), Random(60, 2, rng)))
	q, err := Orthonormal(a.Clone(), rng)
	if err != nil {
		t.Fatal(err)
	}
	if d := distance(Gram(q), identity(a.Cols)); !(d < 1e-12) {
		t.Errorf("%g from orthonormal", d)
	}
	near.Deflate(q)
	if left := near.Norm(); !(left < 1e-9) {
		t.Errorf("%g of the columns lies outside the basis", left)
	}
}

func BenchmarkProduct(b *testing.B) {
	const n, k = 6000, 300
	rng := rand.New(rand.NewPCG(1, 1))
	tall, square := Random(n, k, rng), Random(k, k, rng)
	run := func(name string, product func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				product()
			}
			b.ReportMetric(2*n*k*k*float64(b.N)/1e9/b.Elapsed().Seconds(), "GFLOP/s")
		})
	}
	run("Mul", func() { Mul(tall, square) })
	run("TMul", func() { TMul(tall, tall) })
	run("gonum", func() { new(mat.Dense).Mul(mat.NewDense(n, k, tall.Data), mat.NewDense(k, k, square.Data)) })
}

func BenchmarkEigen(b *testing.B) {
	for _, n := range []int{300, 1000} {
		a := Gram(Random(n, n, rand.New(rand.NewPCG(1, 1))))
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := Eigen(context.Background(), a.Clone()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestScratchIsZeroAndUnsharedWhateverWasReleasedBefore(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		rows, cols := rng.IntN(9), rng.IntN(9)
		first, releaseFirst := Scratch(rows, cols)
		if len(first.Data) != rows*cols || first.Norm() != 0 {
			t.Fatalf("a scratch matrix of %d × %d holds %v", rows, cols, first.Data)
		}
		second, releaseSecond := Scratch(rows, cols)
		first.Set(Random(rows, cols, rng))
		if second.Norm() != 0 {
			t.Fatal("two scratch matrices in use share their storage")
		}
		releaseFirst()
		releaseSecond()
	}
}
