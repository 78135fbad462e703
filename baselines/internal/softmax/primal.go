package softmax

import (
	"context"

	"repro/baselines/internal/lbfgs"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
)

// Descend minimises F by L-BFGS, to the tolerance of lbfgs.Minimize. It starts
// from a few rounds of Ascend, which save it most of its iterations.
func (f *Fit) Descend(ctx context.Context, tolerance float64) (Model, error) {
	const rounds, roughly = 20, 5e-3
	for range rounds {
		done, err := f.round(ctx, roughly)
		if err != nil {
			return Model{}, err
		}
		if done {
			break
		}
	}
	p := f.primal()
	w, err := lbfgs.Minimize(ctx, p.objective, f.w.Data, p.curvature(), tolerance)
	if err != nil {
		return Model{}, err
	}
	return f.model(w, f.classes), nil
}

// primal is F as a function of the columns' weights.
type primal struct {
	*Fit
	// observed is Σ x·yᵀ.
	observed dense.Matrix
}

func (f *Fit) primal() primal {
	y := dense.New(f.x.Rows(), f.classes)
	for n, classes := range f.labels {
		addLabel(y.Row(int(f.row[n])), classes, 1)
	}
	return primal{Fit: f, observed: f.xt.Mul(y)}
}

// objective is F(w) = ‖w‖²/(2σ²) − ⟨w, observed⟩ + Σ_n log Σ_c exp(w_c·x_n).
// Its gradient is w/σ² − observed + Σ_n x_n·p(· | x_n)ᵀ.
func (p primal) objective(w, gradient []float64) float64 {
	precision := 1 / (p.sigma * p.sigma)
	value := precision*kernel.Dot(w, w)/2 - kernel.Dot(w, p.observed.Data)
	copy(gradient, w)
	kernel.Combine(-1, p.observed.Data, precision, gradient)
	scores := make([]float64, p.classes)
	for row, members := range p.members {
		if members > 0 {
			index, values := p.x.Row(row)
			clear(scores)
			kernel.Gather(scores, values, index, w, p.classes)
			value += members * Normalize(scores)
			kernel.Scatter(scores, members, values, index, gradient, p.classes)
		}
	}
	return value
}

// curvature is the Hessian's diagonal 1/σ² + Σ_n x_n²·p·(1 − p), with α for p = p(c | x_n).
func (p primal) curvature() []float64 {
	diagonal, bend := make([]float64, len(p.w.Data)), make([]float64, p.classes)
	for row, members := range p.members {
		for c, a := range p.alpha.Row(row) {
			bend[c] = members * max(a*(1-a), 0)
		}
		index, values := p.x.Row(row)
		for e, j := range index {
			kernel.Axpy(values[e]*values[e], bend, diagonal[int(j)*p.classes:])
		}
	}
	for i := range diagonal {
		diagonal[i] += 1 / (p.sigma * p.sigma)
	}
	return diagonal
}
