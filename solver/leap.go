package solver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/svd"
)

// A leap takes the first steps, of high rank, without decomposing the whole
// matrix. With a small gradient they only shrink the singular values of Z₀, so
// Z splits into a core Q·C·Pᵀ, in fixed bases around the leading singular
// vectors, and a tail. The core takes real steps. The tail is only estimated,
// and once the thresholds add up to its largest value it is gone: there the
// leap lands, and later steps owe nothing to the estimates but a share of the gradient.
type leap struct {
	*fastEngine
	// Each of the steps lowers the singular values by threshold.
	threshold float64
	steps     int
	// q and p are the bases Q and P, as orthonormal columns.
	q, p dense.Matrix
}

// leap sets e.leapt, e.z and e.b, with the narrowest basis that keeps the
// engine's tolerance. If none does, it leaves the engine at Z₀.
func (e *fastEngine) leap(ctx context.Context, exactRank int) error {
	threshold := e.TauZ * (e.Eta * e.sigma1)
	z0 := svd.Sparse(e.z0)
	var top svd.Triplets
	// The first basis has a few vectors to spare, so that the steps before the landing stay above exactRank.
	spare := exactRank/32 + 8
	for width := exactRank + spare; 2*width < e.shortSide(); width *= 2 {
		request := svd.Request{
			Count:     width,
			Expected:  width,
			Floor:     threshold,
			Tolerance: basisTolerance,
			Guess:     top,
			Rand:      e.rng,
		}
		var err error
		top, err = z0.Leading(ctx, request)
		if err != nil || len(top.S) < width {
			return err // the rank is low from the first step on
		}
		growth := e.growth()
		// No singular value of the tail is above edge, so the tail is gone after this many steps.
		edge := top.S[width-1]
		steps := math.Ceil(edge / (threshold - growth*edge))
		// A leap must end within the first μ, and before the gradient has moved the entries far.
		if steps < 1 || steps > float64(min(e.InnerSteps, e.MaxSteps)) || steps*growth > maxDrift {
			continue
		}
		l := leap{fastEngine: e, threshold: threshold, steps: int(steps), q: top.U, p: top.V}
		if landed, err := l.run(ctx, z0, edge, exactRank); landed || err != nil {
			return err
		}
	}
	return nil
}

// A leap follows the gradient's effect on the tail only in part. On slices of
// NYT'10 its error in the scores was at most 0.06 of the drift (the share by
// which the gradients raise an entry), and 0.7 of the landing's correction.
// These limits keep it below 1e-3.
const (
	maxDrift      = 0.012
	maxCorrection = 1.2e-3
)

// basisTolerance binds only the last vectors of the basis, whose weight has nearly
// gone when the leap lands. The first ones converge far beyond it.
const basisTolerance = 2e-3

// gradientStride is how many steps apart the leap samples Z. Between those it
// extrapolates, as the entries fall almost in a straight line.
const gradientStride = 3

// run tries the leap, and changes the engine only if it lands.
func (l *leap) run(ctx context.Context, z0 svd.Operator, edge float64, exactRank int) (landed bool, err error) {
	rest := newTail(z0, l.q, edge, l.rng)
	rest.follow(l.merged, z0, l.q)
	width := l.q.Cols
	if l.variant == Ones {
		l.q, l.p = withOnes(z0, l.q, l.p)
	}
	core := dense.TMul(l.q, z0.Mul(l.p))
	// On the pattern of Z₀, the tail is Z₀ less its part along the leading singular vectors.
	tailEntries := slices.Clone(l.z0.Values)
	leading := dense.Mul(l.q.Columns(0, width), core.Slice(0, width))
	kernel.Axpy(-1, l.z0.Sample(leading, l.p), tailEntries)
	// What withOnes adds to the core is part of the tail too, and must count once.
	shared := dense.New(core.Rows, core.Cols)
	shared.Slice(width, core.Rows).Set(core.Slice(width, core.Rows))
	overlap, err := svd.Dense(ctx, shared, negligible(l.threshold))
	if err != nil {
		return false, err
	}

	var (
		outcomes []outcome
		last     svd.Triplets // of the core, before the last step's threshold
		b        = make([]float64, l.labels)
		entries  trend                               // Z on the pattern of Z₀
		pull     trend                               // the gradient within the bases, Qᵀ·G·P
		total    = make([]float64, len(tailEntries)) // the sum of the gradients
	)
	for step := 1; step <= l.steps; step++ {
		cut := float64(step-1) * l.threshold // what the steps before this one have taken off each singular value
		// A trend needs the first two steps for its first slope.
		sampled := step <= 2 || step%gradientStride == 2
		if sampled {
			own, _ := withoutOverlap(core, overlap, cut)
			z := l.z0.Sample(dense.Mul(l.q, own), l.p)
			kernel.Axpy(rest.share(cut), tailEntries, z)
			entries.record(step, z)
		}
		g := l.intoGradient(entries.at(step), b)
		kernel.Axpy(1, g, total)
		if sampled {
			pull.record(step, dense.TMul(l.q, l.z0.With(g).Mul(l.p)).Data)
		}

		a := dense.View(core.Rows, core.Cols, pull.at(step))
		a.Add(1, core)
		last, err = svd.Dense(ctx, a, l.threshold)
		if err != nil {
			return false, err
		}
		next := l.shrink(last)

		// A leap keeps one μ, so none of its steps may settle. Z changes at least as much as the core does.
		change := core
		change.Add(-1, next)
		if change.Norm() <= 2*l.Tolerance*max(1, norm(l.z0.Values)) {
			return false, nil
		}
		core = next
		if step < l.steps {
			if len(last.S) <= exactRank { // this step would have to be exact
				return false, nil
			}
			own, overlapRank := withoutOverlap(core, overlap, cut+l.threshold)
			outcomes = append(outcomes, l.estimate(own, len(last.S)-overlapRank, rest, cut+l.threshold))
		}
	}
	z, correction := l.land(last, total)
	if correction > maxCorrection || math.IsNaN(correction) {
		return false, nil
	}
	outcomes = append(outcomes, l.exactOutcome(z))
	l.leapt, l.z, l.b = outcomes, z, b
	return true, nil
}

// withoutOverlap returns the core less the part that the tail also holds after this cut, and the rank of that part.
func withoutOverlap(core dense.Matrix, overlap svd.Triplets, cut float64) (own dense.Matrix, overlapRank int) {
	shared, overlapRank := lowered(overlap, cut)
	own = core.Clone()
	own.Add(-1, shared)
	return own, overlapRank
}

// shrink returns the core after the threshold and DRMC-1's reset.
func (l *leap) shrink(t svd.Triplets) dense.Matrix {
	core, _ := lowered(t, l.threshold)
	if l.variant == Ones {
		resetOnes(core, dense.TMul(l.q, column(l.ones)).Data, l.p.Row(0))
	}
	return core
}

// lowered returns U·max(S − cut, 0)·Vᵀ and its rank.
func lowered(t svd.Triplets, cut float64) (z dense.Matrix, rank int) {
	values := make([]float64, len(t.S))
	for rank < len(t.S) && t.S[rank] > cut {
		values[rank] = t.S[rank] - cut
		rank++
	}
	return dense.MulT(t.U.Clone().ScaleColumns(values), t.V), rank
}

// estimate returns the outcome of a step before the landing: the core, with its survivors, plus the tail after the cut.
func (l *leap) estimate(core dense.Matrix, survivors int, rest *tail, cut float64) outcome {
	rank := survivors + rest.rank(cut)
	if l.variant == Ones { // the reset adds a direction
		rank++
	}
	labelColumns := dense.MulT(core, l.p.Slice(l.firstLabel, l.p.Rows))
	scores := func() []float64 {
		block := rest.testBlock(cut)
		block.AddMul(1, l.q.Slice(0, l.testRows), labelColumns)
		return l.unmerge(block)
	}
	return outcome{rank: min(rank, l.shortSide()), estimate: true, scores: scores}
}

// land turns the core's last triplets into factors. The gradients, which add up
// to total, have also turned the singular vectors out of the fixed bases, by
// G·v/σ at each step to first order. It adds that, and returns how much it
// moves the label columns, relative to their size.
func (l *leap) land(t svd.Triplets, total []float64) (z *factors, correction float64) {
	t.U, t.V = dense.Mul(l.q, t.U), dense.Mul(l.p, t.V)
	// meanInverse is the mean of 1/σ over the steps. One step earlier, each σ was larger by the threshold.
	meanInverse := make([]float64, len(t.S))
	for i, s := range t.S {
		for before := range l.steps {
			meanInverse[i] += 1 / (s + float64(before)*l.threshold) / float64(l.steps)
		}
	}
	g := svd.Sparse(l.z0.With(total))
	turnU := g.Mul(t.V).ScaleColumns(meanInverse)
	turnV := g.T().Mul(t.U).ScaleColumns(meanInverse)
	// The core's steps have made the turns within the bases already.
	turnU.Deflate(l.q)
	turnV.Deflate(l.p)

	labelColumns := func(t svd.Triplets) dense.Matrix {
		values := slices.Clone(t.S)
		floats.AddConst(-l.threshold, values)
		return dense.MulT(t.U, t.V.Slice(l.firstLabel, t.V.Rows).Clone().ScaleColumns(values))
	}
	plain := labelColumns(t)
	t.U.Add(1, turnU)
	t.V.Add(1, turnV)
	moved := labelColumns(t)
	size := moved.Norm()
	moved.Add(-1, plain)
	z = shrunk(t, l.threshold)
	return z, moved.Norm() / size
}
