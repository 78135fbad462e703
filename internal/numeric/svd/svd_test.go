package svd

import (
	"math"
	"math/rand/v2"
	"testing"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/sparse"
)

// planted returns an operator with the given singular values: the first two
// in its low-rank part, the others on a diagonal.
func planted(rows, cols int, values []float64) Operator {
	left, right, entries := dense.New(rows, 2), dense.New(cols, 2), sparse.New(cols)
	for i := range rows {
		if i < 2 {
			left.Row(i)[i], right.Row(i)[i] = values[i], 1
		} else if i < len(values) {
			entries.Append(int32(i), values[i])
		}
		entries.EndRow()
	}
	return Sum(left, right, entries)
}

func TestLeadingFindsRepeatedValuesAsOftenAsTheyOccur(t *testing.T) {
	values := []float64{90, 20}
	for i := range 250 {
		values = append(values, 5*math.Pow(0.7, float64(i/40)))
	}
	for _, c := range []struct {
		rows, cols, values, count int
		floor                     float64
		want                      int
	}{
		{400, 600, 252, 30, 0.01, 30},
		{600, 400, 252, math.MaxInt, 4, 42},
		{1300, 400, 252, 30, 0.01, 30}, // so tall that its transpose is not formed
		{400, 400, 252, math.MaxInt, 0.6, 242},
		{400, 600, 5, 30, 0.01, 5},
		{400, 600, 252, 30, 100, 0},
	} {
		a := planted(c.rows, c.cols, values[:c.values])
		got, err := a.Leading(t.Context(), Request{Count: c.count, Floor: c.floor, Tolerance: 1e-9, Rand: rand.New(rand.NewPCG(1, 1))})
		if err != nil || len(got.S) != c.want {
			t.Fatalf("%+v: %d values, %v", c, len(got.S), err)
		}
		residual, gram := a.Mul(got.V), dense.Gram(got.U)
		residual.Add(-1, got.U.Clone().ScaleColumns(got.S))
		for i, s := range got.S {
			gram.Row(i)[i]--
			if math.Abs(s-values[i]) > 1e-9 {
				t.Errorf("%+v: value %d is %v, want %v", c, i, s, values[i])
			}
		}
		if !(residual.Norm() < 1e-6 && gram.Norm() < 1e-7) {
			t.Errorf("%+v: residual %g, %g from orthonormal", c, residual.Norm(), gram.Norm())
		}
	}
}
