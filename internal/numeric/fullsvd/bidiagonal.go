package fullsvd

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"
)

// bidiagonal is A = Q·B·Pᵀ, where Q and P are products of reflectors I − scale·x·xᵀ.
type bidiagonal struct {
	// B has only these entries. offDiagonal lies in the upper half, unless A is wide.
	diagonal, offDiagonal []float64
	half                  blas.Uplo
	// reflectors holds the vectors x: those of Q in its columns below B, and those of P in its rows above B.
	reflectors              *mat.Dense
	leftScales, rightScales []float64
}

// bidiagonalize takes over a.
func bidiagonalize(a *mat.Dense) bidiagonal {
	const blockSize = 32 // that of Dgebrd, whose blocks do without Dlarft
	raw := a.RawMatrix()
	n := min(raw.Rows, raw.Cols)
	b := bidiagonal{
		diagonal:    make([]float64, n),
		offDiagonal: make([]float64, n-1),
		half:        blas.Upper,
		reflectors:  a,
		leftScales:  make([]float64, n),
		rightScales: make([]float64, n),
	}
	if raw.Rows < raw.Cols {
		b.half = blas.Lower
	}
	work := make([]float64, (raw.Rows+raw.Cols)*blockSize)
	lapack.Dgebrd(raw.Rows, raw.Cols, raw.Data, raw.Stride,
		b.diagonal, b.offDiagonal, b.leftScales, b.rightScales, work, len(work))
	return b
}

// rightFactor returns Pᵀ, for an A that is not wide.
func (b bidiagonal) rightFactor() *mat.Dense {
	n := len(b.diagonal)
	pt := mat.NewDense(n, n, nil)
	pt.Set(0, 0, 1)
	if n == 1 {
		return pt
	}
	// No reflector touches the first coordinate, so their product fills the square of the others.
	rest := pt.Slice(1, n, 1, n).(*mat.Dense)
	rest.Copy(b.reflectors.Slice(0, n-1, 1, n))
	raw := rest.RawMatrix()
	lapack.Dorgl2(n-1, n-1, n-1, raw.Data, raw.Stride, b.rightScales[:n-1], make([]float64, n))
	return pt
}

// diagonalize uses B up, and returns its singular values. It turns Q and Pᵀ into the U and Vᵀ of A.
func (b bidiagonal) diagonalize(q, pt *mat.Dense) ([]float64, error) {
	n := len(b.diagonal)
	left, right := q.RawMatrix(), pt.RawMatrix()
	converged := lapack.Dbdsqr(b.half, n, right.Cols, left.Rows, 0, b.diagonal, b.offDiagonal,
		right.Data, n, left.Data, n, nil, 1, make([]float64, 4*n))
	if !converged {
		return nil, errNoConvergence
	}
	return b.diagonal, nil
}
