package solver

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

var errSVD = errors.New("the dense SVD failed")

// checkedSVD multiplies its factors out again, because gonum v0.17.0 now and
// then returns wrong vectors for a wide matrix without saying so. The
// transpose takes another route through its code.
func checkedSVD(a *mat.Dense) (u *mat.Dense, values []float64, v *mat.Dense, err error) {
	const tolerance = 1e-11
	rows, cols := a.Dims()
	wide := rows < cols
	for _, transposed := range []bool{wide, !wide} { // the tall form goes first
		u, v = new(mat.Dense), new(mat.Dense)
		input, left, right := mat.Matrix(a), u, v
		if transposed {
			input, left, right = a.T(), v, u
		}
		svd, err := factorize(input, mat.SVDThin)
		if err != nil {
			return nil, nil, nil, err
		}
		svd.UTo(left)
		svd.VTo(right)
		values = svd.Values(nil)
		residual := compose(u, values, v)
		residual.Sub(residual, a)
		if residual.Norm(2) <= tolerance*a.Norm(2) {
			return u, values, v, nil
		}
	}
	return nil, nil, nil, errSVD
}

func factorize(a mat.Matrix, kind mat.SVDKind) (*mat.SVD, error) {
	// Factorize reports success on a matrix that holds an infinity.
	if norm := mat.Norm(a, 2); math.IsNaN(norm) || math.IsInf(norm, 0) {
		return nil, errSVD
	}
	var svd mat.SVD
	if !svd.Factorize(a, kind) {
		return nil, errSVD
	}
	return &svd, nil
}

// compose returns u·diag(values)·vᵀ.
func compose(u *mat.Dense, values []float64, v *mat.Dense) *mat.Dense {
	var scaled, product mat.Dense
	scaled.Apply(func(_, j int, x float64) float64 { return x * values[j] }, u)
	product.Mul(&scaled, v.T())
	return &product
}
