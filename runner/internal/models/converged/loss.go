package converged

import (
	"math"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/parallel"
)

// labelLoss is λ Σ log(1 + exp(−y·(z/s + b))) over the training rows.
type labelLoss struct {
	lambda, scale float64
	// y has a row of zeros and ones for each label, and logits the z/s + b of the last prox.
	y, logits dense.Matrix
	bias      []float64
}

func newLabelLoss(p Problem, s Settings) *labelLoss {
	l := &labelLoss{
		lambda: s.Lambda,
		scale:  s.Scale,
		y:      dense.New(p.Labels, len(p.Y)),
		logits: dense.New(p.Labels, len(p.Y)),
		bias:   make([]float64, p.Labels),
	}
	for i, labels := range p.Y {
		for _, j := range labels {
			l.y.Row(int(j))[i] = 1
		}
	}
	for j := range p.Labels {
		positives := kernel.Dot(l.y.Row(j), l.y.Row(j))
		// The bias starts at the label's log-odds. For a label that no row has, or every
		// row, those are infinite. This bound is as good, and such a bias stays at it.
		const certain = 30
		l.bias[j] = clamp(math.Log(positives/(float64(len(p.Y))-positives)), certain)
		copy(l.logits.Row(j), slices.Repeat(l.bias[j:j+1], len(p.Y)))
	}
	return l
}

// clamp limits x to [−bound, bound].
func clamp(x, bound float64) float64 { return min(max(x, -bound), bound) }

// sigmoids writes σ(u).
func sigmoids(to, u []float64) {
	for i, x := range u {
		to[i] = min(-x, kernel.MaxExponent)
	}
	kernel.Exp(to, 0)
	for i, e := range to {
		to[i] = 1 / (1 + e)
	}
}

// prox minimises the loss plus ½‖Z − v‖² over Z and the bias. It overwrites v, whose test rows stay.
func (l *labelLoss) prox(v dense.Matrix) dense.Matrix {
	parallel.Ranges(l.y.Rows, 1, func(j, _ int) {
		target := make([]float64, l.y.Cols)
		for i := range target {
			target[i] = v.Row(i)[j] / l.scale
		}
		l.proxLabel(j, target)
		for i, u := range l.logits.Row(j) {
			v.Row(i)[j] = l.scale * (u - l.bias[j])
		}
	})
	return v
}

// proxLabel minimises stiffness·Σ loss(u) + ½‖u − b − target‖² by Newton's method, from the last u and b.
// Here u = z/s + b is a label's logits, and stiffness is λ/s². The Hessian is diagonal but for the bias.
// So each u[i] is eliminated first, which leaves one equation for the bias: bend·shift = pull.
func (l *labelLoss) proxLabel(j int, target []float64) {
	const (
		maxSteps = 200
		exact    = 1e-6 // after a step this short, the next would be about exact²
		longest  = 1.0  // step of the bias, or of a logit near 0
	)
	u, y := l.logits.Row(j), l.y.Row(j)
	stiffness := l.lambda / (l.scale * l.scale)
	positives := kernel.Dot(y, y)
	biasIsFree := positives > 0 && positives < float64(len(u))
	// For each u[i], slope is the first derivative, and give is 1 over the second.
	slope, give := make([]float64, len(u)), make([]float64, len(u))
	for range maxSteps {
		sigmoids(give, u) // give holds σ(u) until the loop below replaces it
		var pull, bend float64
		for i := range u {
			p := give[i]
			offset := u[i] - l.bias[j] - target[i]
			slope[i] = stiffness*(p-y[i]) + offset
			give[i] = 1 / (1 + stiffness*p*(1-p))
			pull = pull + offset - give[i]*slope[i]
			bend = bend + 1 - give[i]
		}
		var shift float64
		if biasIsFree && bend > 0 {
			shift = clamp(pull/bend, longest)
		}
		largest := math.Abs(shift)
		for i := range u {
			// The loss bends within a few units of 0, and a longer step across that could cycle.
			reach := longest + math.Abs(u[i])/2
			step := clamp(give[i]*(shift-slope[i]), reach)
			u[i] += step
			largest = max(largest, math.Abs(step))
		}
		l.bias[j] += shift
		if largest < exact {
			return
		}
	}
}

// gradient returns the loss's gradient in the label columns z, which is λ/s·(σ(z/s + b) − y) for y of 0 or 1.
// biasSlope is the length of the gradient in s·b, divided by the root of the number of rows to have the same units.
func (l *labelLoss) gradient(z dense.Matrix) (g dense.Matrix, biasSlope float64) {
	g = dense.New(z.Rows, z.Cols)
	sums := make([]float64, z.Cols)
	for i := range l.y.Cols {
		row := g.Row(i)
		copy(row, l.bias)
		kernel.Axpy(1/l.scale, z.Row(i), row)
		sigmoids(row, row)
		for j := range row {
			row[j] = l.lambda / l.scale * (row[j] - l.y.Row(j)[i])
		}
		kernel.Axpy(1, row, sums)
	}
	return g, math.Sqrt(kernel.Dot(sums, sums) / float64(l.y.Cols))
}
