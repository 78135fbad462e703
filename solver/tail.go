package solver

import (
	"math"
	"math/rand/v2"
	"sync"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
	"repro/internal/numeric/svd"
)

const (
	tailDegree = 32 // of the last Chebyshev term
	tailProbes = 16 // random vectors that estimate a trace
	// tailMargin widens the interval of the expansion, because the tail's largest value is known only roughly.
	tailMargin = 1.02
)

// tail estimates R = (I − Q·Qᵀ)·Z₀ after its singular values have been lowered
// by some cut. That is k(R·Rᵀ)·R with k(x) = max(1 − cut/√x, 0), and one run of
// Chebyshev terms serves every cut. Sums over the spectrum come from random
// probes (the kernel polynomial method: Weiße et al., 2006).
type tail struct {
	// top bounds the eigenvalues of R·Rᵀ.
	top float64
	// moments[d] estimates the trace of the Chebyshev term of degree d.
	moments []float64
	// labelTerms gives the test rows of each term applied to R's label columns.
	labelTerms func() []dense.Matrix
}

// newTail takes the basis q, outside which Z₀ has no singular value above edge.
func newTail(z0 svd.Operator, q dense.Matrix, edge float64, rng *rand.Rand) *tail {
	t := &tail{top: tailMargin * edge * edge, moments: make([]float64, 2*tailDegree+1)}
	// For a vector x of random signs, xᵀ·M·x is on average the trace of M. The scale makes the probes' sum a mean.
	probes := dense.New(q.Rows, tailProbes)
	for i := range probes.Data {
		probes.Data[i] = float64(2*rng.IntN(2)-1) / math.Sqrt(tailProbes)
	}
	// 2·T_a·T_b = T_{a+b} + T_{a−b} gives two moments for each term: from its
	// product with the term before it, and from that with itself.
	previous := probes
	t.expand(z0, q, probes, func(d int, term dense.Matrix) {
		mixed := kernel.Dot(term.Data, previous.Data)
		same := kernel.Dot(term.Data, term.Data)
		switch d {
		case 0:
			t.moments[0] = same
		case 1:
			t.moments[1] = mixed
			t.moments[2] = 2*same - t.moments[0]
		default:
			t.moments[2*d-1] = 2*mixed - t.moments[1]
			t.moments[2*d] = 2*same - t.moments[0]
		}
		previous.Set(term)
	})
	return t
}

// expand visits T_d(2·R·Rᵀ/top − I)·start for each degree d. Deflating each term makes Z₀ act as R.
func (t *tail) expand(z0 svd.Operator, q, start dense.Matrix, visit func(degree int, term dense.Matrix)) {
	terms := z0.Chebyshev(start, t.top)
	for degree := range tailDegree + 1 {
		if degree > 0 {
			terms.Next()
		}
		terms.Term.Deflate(q)
		visit(degree, terms.Term)
	}
}

// follow lets the tail give its testBlock. It takes what newTail took, and computes nothing until that is asked for.
func (t *tail) follow(m *merged, z0 svd.Operator, q dense.Matrix) {
	t.labelTerms = sync.OnceValue(func() (terms []dense.Matrix) {
		units := dense.New(m.z0.Cols, m.labels)
		for j := range m.labels {
			units.Row(m.firstLabel + j)[j] = 1
		}
		labelColumns := z0.Mul(units)
		t.expand(z0, q, labelColumns, func(_ int, term dense.Matrix) {
			terms = append(terms, term.Slice(0, m.testRows).Clone())
		})
		return terms
	})
}

// rank estimates the number of singular values above cut.
func (t *tail) rank(cut float64) int {
	survives := func(x float64) float64 {
		if x > cut*cut {
			return 1
		}
		return 0
	}
	return int(math.Round(t.trace(survives)))
}

// share is the multiple of R that is nearest to R after the cut: Σ σ²·k(σ²) / Σ σ².
func (t *tail) share(cut float64) float64 {
	whole := t.trace(func(x float64) float64 { return x })
	if whole <= 0 {
		return 0
	}
	return t.trace(func(x float64) float64 { return x * kept(x, cut) }) / whole
}

// testBlock estimates the test rows and label columns of R after the cut.
func (t *tail) testBlock(cut float64) dense.Matrix {
	terms := t.labelTerms()
	block := dense.New(terms[0].Rows, terms[0].Cols)
	coefficients := t.coefficients(len(terms), func(x float64) float64 { return kept(x, cut) })
	const cellsAtOnce = 2048 // these stay in the cache while all terms are added
	parallel.Ranges(len(block.Data), cellsAtOnce, func(lo, hi int) {
		for d, c := range coefficients {
			kernel.Axpy(c, terms[d].Data[lo:hi], block.Data[lo:hi])
		}
	})
	return block
}

// kept is k(x), the share of the singular value √x that the cut leaves.
func kept(x, cut float64) float64 { return max(1-cut/math.Sqrt(x), 0) }

// trace estimates Σ f(σ²) over the tail, as Σ c_d·moment_d·g_d for the coefficients c of f.
// Jackson's damping g_d = ((n − d)·cos(πd/n) + sin(πd/n)·cot(π/n))/n keeps it monotone in f.
func (t *tail) trace(f func(float64) float64) float64 {
	n := float64(len(t.moments) + 1)
	var sum float64
	for d, c := range t.coefficients(len(t.moments), f) {
		sin, cos := math.Sincos(math.Pi * float64(d) / n)
		sum += c * t.moments[d] * ((n-float64(d))*cos + sin/math.Tan(math.Pi/n)) / n
	}
	return sum
}

// coefficients expands f on [0, top] in the first n Chebyshev polynomials. By Gauss–Chebyshev
// quadrature, c_d is twice the mean of f·T_d over the nodes, and c_0 is the mean itself.
func (t *tail) coefficients(n int, f func(float64) float64) []float64 {
	const nodes = 1024
	c := make([]float64, n)
	for k := range nodes {
		x := math.Cos(math.Pi * (float64(k) + 0.5) / nodes)
		weight := 2 * f(t.top*(x+1)/2) / nodes
		term, next := 1.0, x
		for d := range c {
			c[d] += weight * term
			term, next = next, 2*x*next-term
		}
	}
	c[0] /= 2
	return c
}
