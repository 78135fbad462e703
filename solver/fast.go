package solver

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/svd"
)

// fastEngine keeps Z as factors, so that A is sparse plus low rank and only
// its singular values above the threshold are computed. That holds for any
// settings, but is slow while the rank is in the thousands; where it is safe,
// a leap covers those first steps.
type fastEngine struct {
	*merged
	rng    *rand.Rand
	sigma1 float64
	// leapt holds the steps that the leap has taken and step has yet to hand out.
	leapt []outcome
	// z is nil while Z is still Z₀.
	z *factors
	b []float64
	// sum returns left·rightᵀ plus entries on the pattern of Z₀.
	sum func(left, right dense.Matrix, entries []float64) svd.Operator
}

// These are tolerances of svd.Request. σ₁ needs the tighter one, since every threshold is a multiple of it.
const (
	sigma1Tolerance = 1e-10
	stepTolerance   = 1e-8
)

func newFastEngine(ctx context.Context, problem Problem, opts Options) (engine, error) {
	e := &fastEngine{
		merged: merge(problem, opts),
		rng:    rand.New(rand.NewPCG(opts.Seed, 0)),
		b:      make([]float64, problem.Labels),
	}
	e.sum = svd.Sums(e.z0)
	request := svd.Request{Count: 1, Expected: 1, Tolerance: sigma1Tolerance, Rand: e.rng}
	top, err := svd.Sparse(e.z0).Leading(ctx, request)
	if err != nil {
		return nil, err
	}
	e.sigma1 = top.S[0]
	if err := e.checkResolution(e.TauZ*e.Eta*e.sigma1, e.sigma1); err != nil {
		return nil, err
	}
	return e, e.leap(ctx, opts.ExactRank)
}

func (e *fastEngine) largestSingularValue() float64 { return e.sigma1 }

func (e *fastEngine) step(ctx context.Context, mu float64) (outcome, error) {
	if len(e.leapt) > 0 {
		out := e.leapt[0]
		e.leapt[0] = outcome{} // frees the matrices behind its scores
		e.leapt = e.leapt[1:]
		return out, nil
	}
	threshold := e.TauZ * mu
	triplets, err := e.survivors(ctx, threshold)
	if err != nil {
		return outcome{}, err
	}
	if len(triplets.S) > 0 {
		if err := e.checkResolution(threshold, triplets.S[0]); err != nil {
			return outcome{}, err
		}
	}
	next := shrunk(triplets, threshold)
	out := e.exactOutcome(next)
	out.settled = e.settled(next)
	e.z = next
	return out, nil
}

// checkResolution refuses a threshold that drowns in the rounding of A·Aᵀ.
func (e *fastEngine) checkResolution(threshold, largest float64) error {
	const resolution = 2e-7
	if threshold < resolution*largest {
		return fmt.Errorf(`the threshold tau_z·μ = %.3g is too small for the fast engine beside a singular value `+
			`of %.3g; raise tau_z, eta or mu_final, or set engine = "dense"`, threshold, largest)
	}
	return nil
}

func (e *fastEngine) exactOutcome(z *factors) outcome {
	return outcome{
		rank:   z.rank(e.merged),
		scores: func() []float64 { return e.unmerge(e.testBlock(z.left, z.V)) },
	}
}

// survivors takes the gradient step, and returns the triplets of A above the threshold.
func (e *fastEngine) survivors(ctx context.Context, threshold float64) (svd.Triplets, error) {
	request := svd.Request{Count: math.MaxInt, Floor: threshold, Tolerance: stepTolerance, Rand: e.rng}
	if e.z == nil { // A = Z₀ + G is sparse, as the gradient G has the pattern of Z₀
		a := e.gradient(e.z0.Values, e.b)
		kernel.Axpy(1, e.z0.Values, a)
		request.Expected = DefaultExactRank
		return svd.Sparse(e.z0.With(a)).Leading(ctx, request)
	}
	// A is the factors plus a sparse part: the gradient, and DRMC-1's ones, which are the first entry of each row.
	entries := e.intoGradient(e.z0.Sample(e.z.left, e.z.V), e.b)
	ratio := norm(entries) / threshold
	if e.variant == Ones {
		for i, one := range e.ones {
			entries[e.z0.Start[i]] = one
		}
	}
	a := e.sum(e.z.left, e.z.V, entries)
	// Tracking needs a small gradient, and room for the vectors that it adds to those of Z.
	const maxTrackedRatio = 0.5
	if ratio > maxTrackedRatio || len(e.z.S)+2 > e.shortSide() {
		request.Guess = e.z.Triplets
		return a.Leading(ctx, request)
	}
	gv := e.z0.With(entries).Mul(e.z.V)
	return e.track(ctx, a, gv, ratio, threshold)
}

// track serves while ratio = ‖G‖/threshold is small, for the gradient G. Then
// no new direction can survive (Weyl's inequality), and sweeps of subspace
// iteration from Z's own vectors leave an error below ‖G‖·ratio^(2·sweeps−1).
// It takes G·V as gv, and overwrites it.
func (e *fastEngine) track(
	ctx context.Context, a svd.Operator, gv dense.Matrix, ratio, threshold float64,
) (svd.Triplets, error) {
	const (
		errorPerGradient = 0.02
		singular         = 1e-10 // below this, VᵀV has no inverse to speak of
	)
	// The first block is A·V·(VᵀV)⁻¹ = U·S + G·V·(I + v0·v0ᵀ/(1 − ‖v0‖²)).
	block := gv
	rest := 1 - kernel.Dot(e.z.v0, e.z.v0)
	if e.variant == Ones && rest > singular {
		block.AddMul(1/rest, dense.Mul(gv, column(e.z.v0)), column(e.z.v0).T())
	}
	block.Add(1, e.z.left)
	q, err := dense.Orthonormal(block, e.rng)
	if err != nil {
		return svd.Triplets{}, err
	}
	if e.variant == Ones {
		q = extend(q, slices.Clone(e.ones))
	}
	for bound := ratio; bound > errorPerGradient; bound *= ratio * ratio {
		t, err := a.Project(ctx, q, negligible(threshold))
		if err != nil {
			return svd.Triplets{}, err
		}
		q, err = dense.Orthonormal(a.Mul(t.V), e.rng)
		if err != nil {
			return svd.Triplets{}, err
		}
	}
	return a.Project(ctx, q, threshold)
}

// negligible is the singular value below which a direction may be dropped on the way to a step with this threshold.
func negligible(threshold float64) float64 { return threshold / 100 }

// extend appends to the orthonormal columns q the direction of x that they lack, if any. It overwrites x.
func extend(q dense.Matrix, x []float64) dense.Matrix {
	if !normalize(x, q) {
		return q
	}
	return dense.Join(q, column(x))
}

// normalize turns x into a unit vector orthogonal to the orthonormal columns q.
// It reports false if there is none, because x lies in their span.
func normalize(x []float64, q dense.Matrix) bool {
	const rounding = 1e-11
	before := norm(x)
	after := dense.Orthogonalize(x, q)
	if after <= rounding*before {
		return false
	}
	for i := range x {
		x[i] /= after
	}
	return true
}

// settled tests the change from e.z to next. Column 0 never changes, but counts in ‖Z‖.
func (e *fastEngine) settled(next *factors) bool {
	var onesSquared float64
	if e.variant == Ones {
		onesSquared = kernel.Dot(e.ones, e.ones)
	}
	if e.z != nil {
		size := math.Sqrt(e.z.squaredNorm() + onesSquared)
		return e.z.within(next, e.Tolerance*max(1, size))
	}
	// Z₀ has no factors, so expand ‖Z₀ − next‖² = ‖Z₀‖² − 2·⟨Z₀, next⟩ + ‖next‖², without column 0.
	start := e.z0.Values
	inner := kernel.Dot(start, e.z0.Sample(next.left, next.V))
	change := kernel.Dot(start, start) - onesSquared - 2*inner + next.squaredNorm()
	return change <= square(e.Tolerance*max(1, norm(start)))
}
