package softmax

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"repro/internal/dense"
	"repro/internal/kernel"
)

// Dual minimises F by stochastic dual coordinate ascent (Shalev-Shwartz and
// Zhang, 2013), for examples whose labels change between fits. It keeps
//
//	w = σ² · Σ_n x_n (y_n − α_n)ᵀ,
//
// which is the optimum when each α_n is p(· | x_n). A fit starts from the last
// one's α, and gains far more from that than L-BFGS does from the last w.
type Dual struct {
	Model
	sigma    float64
	examples []Example
	alpha    dense.Matrix
	rng      *rand.Rand
}

// NewDual returns a model of zeros, with room for the given number of examples.
func NewDual(examples, features, classes int, sigma float64, rng *rand.Rand) *Dual {
	return &Dual{
		Model: Model{classes, make([]float64, features*classes)}, sigma: sigma,
		examples: make([]Example, examples), alpha: dense.New(examples, classes), rng: rng,
	}
}

// Label makes e example n. It must have the mention that example n had before, if any.
func (d *Dual) Label(n int, e Example) {
	old, alpha := d.examples[n], d.alpha.Row(n)
	d.examples[n] = e
	if len(old.Classes) == 1 && len(e.Classes) == 1 && old.Classes[0] == e.Classes[0] {
		return
	}
	// Take the old example out of w. The new one enters with α = y, which adds nothing.
	addLabel(alpha, old.Classes, -1)
	d.add(old, 1, alpha)
	clear(alpha)
	addLabel(alpha, e.Classes, 1)
}

func addLabel(to []float64, classes []int32, sign float64) {
	for _, c := range classes {
		to[c] += sign / float64(len(classes))
	}
}

// add adds sign·σ²·x·changeᵀ to w.
func (d *Dual) add(e Example, sign float64, change []float64) {
	for _, o := range e.Mention {
		kernel.Axpy(sign*d.sigma*d.sigma*float64(o.Count), change, d.Row(o.Feature))
	}
}

// Fit sweeps over the examples until the mean of ‖p − α‖₁ is at most tolerance.
func (d *Dual) Fit(ctx context.Context, tolerance float64) error {
	const maxSweeps = 100_000
	var order []int
	for n, e := range d.examples {
		if len(e.Classes) > 0 {
			order = append(order, n)
		}
	}
	p, step := make([]float64, d.Classes), make([]float64, d.Classes)
	for range maxSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		d.rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		var distance float64
		for _, n := range order {
			distance += d.update(n, p, step)
		}
		if distance <= tolerance*float64(len(order)) {
			return nil
		}
	}
	return errors.New("the mention classifier did not converge; lower sigma or raise tolerance")
}

// update moves α_n towards p(· | x_n) by a Newton step, and returns how far apart
// they were. The entropy's curvature 1/α is taken at the larger of α and p,
// which keeps α positive.
func (d *Dual) update(n int, p, step []float64) (distance float64) {
	e, alpha := d.examples[n], d.alpha.Row(n)[:len(p)]
	var stiffness float64
	for _, o := range e.Mention {
		stiffness += float64(o.Count) * float64(o.Count)
	}
	stiffness *= d.sigma * d.sigma
	d.Scores(e.Mention, p)
	Normalize(p)
	step = step[:len(p)]
	var towardsAlpha, towardsP float64
	for c, a := range alpha {
		gap := math.Abs(a - p[c])
		weight := 1 / (1 + stiffness*(a+p[c]+gap)/2)
		step[c], distance = weight, distance+gap
		towardsAlpha, towardsP = towardsAlpha+weight*a, towardsP+weight*p[c]
	}
	scale := towardsAlpha / towardsP // keeps Σα = 1
	for c, a := range alpha {
		step[c] *= scale*p[c] - a
		alpha[c] += step[c]
	}
	d.add(e, -1, step)
	return distance
}
