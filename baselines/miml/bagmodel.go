package miml

import (
	"context"
	"math"
	"slices"

	"repro/baselines/internal/lbfgs"
	"repro/internal/job/linear"
)

// bagModel is a two-class softmax, kept as d = w_yes − w_no. With[r] is the release's SOME.
type bagModel = linear.Gate

func newBagModel(r, relations int) bagModel {
	const start = 10
	m := bagModel{None: -start, With: make([]float64, relations)}
	m.With[r] = start
	return m
}

// logSigmoid is log σ(u), in a form that cannot overflow.
func logSigmoid(u float64) float64 { return min(u, 0) - math.Log1p(math.Exp(-math.Abs(u))) }

// pattern counts the bags that show a classifier the same features, by their answer.
type pattern struct {
	// features are positions in the weights: those of With, and then None.
	features []int32
	yes, no  float64
}

// bagProblem is the data of one bagModel.
type bagProblem struct {
	patterns []pattern
	sigma    float64
}

// objective is the log-loss plus ‖d‖²/(4σ²), which is the softmax's penalty at its optimum w_yes = −w_no.
func (p bagProblem) objective(d, gradient []float64) (value float64) {
	precision := 1 / (2 * p.sigma * p.sigma)
	for j, x := range d {
		value, gradient[j] = value+precision*x*x/2, precision*x
	}
	for _, pattern := range p.patterns {
		var u float64
		for _, j := range pattern.features {
			u += d[j]
		}
		value -= pattern.yes*logSigmoid(u) + pattern.no*logSigmoid(-u)
		slope := (pattern.yes+pattern.no)*math.Exp(logSigmoid(u)) - pattern.yes
		for _, j := range pattern.features {
			gradient[j] += slope
		}
	}
	return value
}

func (p bagProblem) fit(ctx context.Context, relations int) (bagModel, error) {
	curvature := slices.Repeat([]float64{1 / (2 * p.sigma * p.sigma)}, relations+1)
	var refusals float64
	for _, pattern := range p.patterns {
		refusals += pattern.no
		for _, j := range pattern.features {
			curvature[j] += min(pattern.yes, pattern.no) / 2
		}
	}
	if refusals == 0 { // the release then always says yes
		const certain = 700
		return bagModel{None: certain, With: slices.Repeat([]float64{certain}, relations)}, nil
	}
	d, err := lbfgs.Minimize(ctx, p.objective, nil, curvature, 1e-10)
	if err != nil {
		return bagModel{}, err
	}
	return bagModel{None: d[relations], With: d[:relations]}, nil
}
