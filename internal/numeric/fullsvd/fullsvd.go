// Package fullsvd computes all the singular values and vectors of a dense matrix.
//
// It stands in for gonum's mat.SVD, which in v0.17.0 gives wrong values and vectors
// for some sparse matrices with more than 128 rows and columns. The fault is in Dlarft,
// which joins reflectors into a block: it tests i > 1 where i > 0 is meant, and so forgets
// how long the first reflector is. This package takes the steps of LAPACK's Dgesvd, but
// applies the reflectors one at a time. guard_test.go keeps all our code away from Dlarft.
package fullsvd

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

var (
	errNotFinite     = errors.New("the dense SVD failed: the matrix holds an infinity or a NaN")
	errNoConvergence = errors.New("the dense SVD did not converge")
)

var lapack gonum.Implementation

// Values returns the singular values of a, the largest first.
func Values(a mat.Matrix) ([]float64, error) {
	if !finite(a) {
		return nil, errNotFinite
	}
	reduced := mat.DenseCopyOf(a)
	switch rows, cols := a.Dims(); {
	case muchLonger(rows, cols):
		reduced, _ = factorQR(reduced)
	case muchLonger(cols, rows):
		reduced = factorLQ(reduced)
	}
	// Empty matrices ask for no vectors.
	return bidiagonalize(reduced).diagonalize(new(mat.Dense), new(mat.Dense))
}

// Thin returns the factors of a = u·diag(values)·vᵀ, with the largest value first.
// For an m × n matrix, u and v have min(m, n) orthonormal columns.
func Thin(a mat.Matrix) (u *mat.Dense, values []float64, v *mat.Dense, err error) {
	rows, cols := a.Dims()
	switch {
	case !finite(a):
		return nil, nil, nil, errNotFinite
	case rows < cols:
		v, values, u, err = Thin(a.T())
		return u, values, v, err
	case muchLonger(rows, cols):
		return thinByQR(mat.DenseCopyOf(a))
	default:
		return thinByBidiagonal(mat.DenseCopyOf(a))
	}
}

func finite(a mat.Matrix) bool {
	norm := mat.Norm(a, 2)
	return !math.IsNaN(norm) && !math.IsInf(norm, 0)
}

// muchLonger is LAPACK's rule for when it pays to reduce a matrix to a square one first.
func muchLonger(side, other int) bool {
	return side >= other && side >= int(1.6*float64(other))
}

// thinByQR uses that a = Q·R and R = W·Σ·Vᵀ give a = (Q·W)·Σ·Vᵀ. It overwrites a.
func thinByQR(a *mat.Dense) (u *mat.Dense, values []float64, v *mat.Dense, err error) {
	r, scales := factorQR(a)
	w, values, v, err := thinByBidiagonal(r)
	if err != nil {
		return nil, nil, nil, err
	}
	u = new(mat.Dense)
	u.Mul(multiplyOut(a, scales), w)
	return u, values, v, nil
}

// thinByBidiagonal overwrites a, which must have at least as many rows as columns.
func thinByBidiagonal(a *mat.Dense) (u *mat.Dense, values []float64, v *mat.Dense, err error) {
	b := bidiagonalize(a)
	vt := b.rightFactor() // first, since the left factor takes the place of all the reflectors
	u = multiplyOut(a, b.leftScales)
	values, err = b.diagonalize(u, vt)
	if err != nil {
		return nil, nil, nil, err
	}
	return u, values, mat.DenseCopyOf(vt.T()), nil
}

// factorQR returns the square R of a tall a = Q·R. It leaves the reflectors of Q in a, and returns their scales.
func factorQR(a *mat.Dense) (r *mat.Dense, scales []float64) {
	raw := a.RawMatrix()
	scales = make([]float64, raw.Cols)
	lapack.Dgeqr2(raw.Rows, raw.Cols, raw.Data, raw.Stride, scales, make([]float64, raw.Cols))
	return triangle(raw, blas.Upper), scales
}

// factorLQ returns the square L of a wide a = L·Q. It overwrites a.
func factorLQ(a *mat.Dense) *mat.Dense {
	raw := a.RawMatrix()
	lapack.Dgelq2(raw.Rows, raw.Cols, raw.Data, raw.Stride, make([]float64, raw.Rows), make([]float64, raw.Rows))
	return triangle(raw, blas.Lower)
}

// triangle copies one half of the largest square in the top left corner of a.
func triangle(a blas64.General, half blas.Uplo) *mat.Dense {
	n := min(a.Rows, a.Cols)
	data := make([]float64, n*n)
	lapack.Dlacpy(half, n, n, a.Data, a.Stride, data, n)
	return mat.NewDense(n, n, data)
}

// multiplyOut replaces the reflectors in the columns of a by the first columns of their product, and returns a.
func multiplyOut(a *mat.Dense, scales []float64) *mat.Dense {
	raw := a.RawMatrix()
	lapack.Dorg2r(raw.Rows, raw.Cols, raw.Cols, raw.Data, raw.Stride, scales, make([]float64, raw.Cols))
	return a
}
