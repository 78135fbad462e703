package softmax

import (
	"context"
	"slices"

	"repro/baselines/internal/lbfgs"
	"repro/internal/dense"
	"repro/internal/kernel"
	"repro/internal/sparse"
)

// Problem is the data of one fit.
type Problem struct {
	Examples          []Example
	Features, Classes int
	Sigma             float64
}

// Fit minimises F by L-BFGS, to the tolerance of lbfgs.Minimize.
func (p Problem) Fit(ctx context.Context, tolerance float64) (Model, error) {
	f := p.primal()
	w, err := lbfgs.Minimize(ctx, f.objective, f.curvature(), tolerance)
	if err != nil {
		return Model{}, err
	}
	model := Model{p.Classes, make([]float64, p.Features*p.Classes)}
	for feature, m := range f.merged {
		if m.Share > 0 {
			kernel.Axpy(m.Share, w[int(m.Into)*p.Classes:][:p.Classes], model.Row(int32(feature)))
		}
	}
	return model, nil
}

// primal is F over the merged features.
type primal struct {
	Problem
	x, xt     *sparse.Matrix
	merged    []sparse.Merged
	residuals dense.Matrix
}

func (p Problem) primal() *primal {
	p.Examples = slices.DeleteFunc(slices.Clone(p.Examples), func(e Example) bool { return len(e.Classes) == 0 })
	x := sparse.New(p.Features)
	for _, e := range p.Examples {
		for _, o := range e.Mention {
			x.Append(o.Feature, float64(o.Count))
		}
		x.EndRow()
	}
	f := &primal{Problem: p, residuals: dense.New(len(p.Examples), p.Classes)}
	f.xt, f.merged = x.T().MergeParallelRows()
	f.x = f.xt.T()
	return f
}

func (f *primal) matrix(data []float64) dense.Matrix {
	return dense.Matrix{Rows: f.x.Cols, Cols: f.Classes, Stride: f.Classes, Data: data}
}

func (f *primal) objective(w, gradient []float64) float64 {
	precision := 1 / (f.Sigma * f.Sigma)
	value := precision * kernel.Dot(w, w) / 2
	clear(f.residuals.Data)
	f.x.AddMul(f.residuals, f.matrix(w))
	for n, e := range f.Examples {
		row, share := f.residuals.Row(n), 1/float64(len(e.Classes))
		for _, c := range e.Classes {
			value -= share * row[c]
		}
		value += Normalize(row)
		for _, c := range e.Classes {
			row[c] -= share
		}
	}
	clear(gradient)
	kernel.Axpy(precision, w, gradient)
	f.xt.AddMul(f.matrix(gradient), f.residuals)
	return value
}

// curvature guesses the Hessian's diagonal at the optimum, taking p(c | x)
// from the classes that each feature occurs with.
func (f *primal) curvature() []float64 {
	const bend = 0.1
	curvature := f.matrix(make([]float64, f.x.Cols*f.Classes))
	for j := range f.x.Cols {
		row := curvature.Row(j)
		examples, values := f.xt.Row(j)
		for k, n := range examples {
			for _, c := range f.Examples[n].Classes {
				row[c] += bend * values[k] * values[k] / float64(len(f.Examples[n].Classes))
			}
		}
		for c := range row {
			row[c] += 1 / (f.Sigma * f.Sigma)
		}
	}
	return curvature.Data
}
