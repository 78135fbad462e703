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
	l := &labelLoss{lambda: s.Lambda, scale: s.Scale, y: dense.New(p.Labels, len(p.Y)), logits: dense.New(p.Labels, len(p.Y)), bias: make([]float64, p.Labels)}
	for i, labels := range p.Y {
		for _, j := range labels {
			l.y.Row(int(j))[i] = 1
		}
	}
	for j := range p.Labels {
		positives := kernel.Dot(l.y.Row(j), l.y.Row(j))
		// A label that no row has, or every row, would have an infinite bias. This one is as good, and stays.
		const certain = 30
		l.bias[j] = min(max(math.Log(positives/(float64(len(p.Y))-positives)), -certain), certain)
		copy(l.logits.Row(j), slices.Repeat(l.bias[j:j+1], len(p.Y)))
	}
	return l
}

// sigmoids writes σ(u).
func sigmoids(to, u []float64) {
	for i, x := range u {
		to[i] = min(-x, 700)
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
func (l *labelLoss) proxLabel(j int, target []float64) {
	const maxSteps, exact, longest = 200, 1e-6, 1.0 // the next step would be about exact²
	u, y, stiffness := l.logits.Row(j), l.y.Row(j), l.lambda/(l.scale*l.scale)
	p, slope := make([]float64, len(u)), make([]float64, len(u))
	positives := kernel.Dot(y, y)
	for range maxSteps {
		sigmoids(p, u)
		var pull, bend float64
		for i := range u {
			offset := u[i] - l.bias[j] - target[i]
			slope[i], p[i] = stiffness*(p[i]-y[i])+offset, 1/(1+stiffness*p[i]*(1-p[i]))
			pull, bend = pull+offset-p[i]*slope[i], bend+1-p[i]
		}
		var shift float64
		if positives > 0 && positives < float64(len(u)) && bend > 0 {
			shift = min(max(pull/bend, -longest), longest)
		}
		largest := math.Abs(shift)
		for i := range u {
			// The loss bends within a few units of 0, and a longer step across that could cycle.
			reach := longest + math.Abs(u[i])/2
			step := min(max(p[i]*(shift-slope[i]), -reach), reach)
			u[i], largest = u[i]+step, max(largest, math.Abs(step))
		}
		if l.bias[j] += shift; largest < exact {
			return
		}
	}
}

// gradient returns that in Z, and the length of that in s·b over the root of the number of rows, which has the same units.
func (l *labelLoss) gradient(z dense.Matrix) (dense.Matrix, float64) {
	g, sums := dense.New(z.Rows, z.Cols), make([]float64, z.Cols)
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
