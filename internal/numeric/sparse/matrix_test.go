package sparse

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"repro/internal/numeric/dense"
)

func TestProductsMatchDenseOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	m, full := New(13), dense.New(9, 13)
	for i := range 9 {
		for j := range 13 {
			if i != 4 && j != 7 && rng.IntN(3) == 0 {
				full.Row(i)[j] = rng.NormFloat64()
				m.Append(int32(j), full.Row(i)[j])
			}
		}
		m.EndRow()
	}
	left, right := dense.Random(9, 37, rng), dense.Random(13, 37, rng)
	product, transposed := m.Mul(right), m.T().Mul(left)
	product.AddMul(-1, full, right)
	transposed.AddMul(-1, full.T(), left)
	if !(product.Norm() < 1e-13 && transposed.Norm() < 1e-13) {
		t.Errorf("products are off by %g and %g", product.Norm(), transposed.Norm())
	}
	// A fit must keep its bits, whichever way its products are taken.
	scattered, gathered := right.Clone(), right.Clone()
	m.AddTMul(scattered, left)
	m.T().AddMul(gathered, left)
	if !reflect.DeepEqual(scattered, gathered) {
		t.Errorf("AddTMul gives %v, want %v", scattered, gathered)
	}
	samples, outer := m.Sample(left, right), dense.MulT(left, right)
	if got, want := m.Transposer()(samples), m.With(samples).T(); !reflect.DeepEqual(got, want) {
		t.Errorf("Transposer gives %v, want %v", got, want)
	}
	for i := range m.Rows() {
		for e := m.Start[i]; e < m.Start[i+1]; e++ {
			if want := outer.Row(i)[m.Index[e]]; !(math.Abs(samples[e]-want) < 1e-13) {
				t.Errorf("entry %d is %g, want %g", e, samples[e], want)
			}
		}
	}
}
