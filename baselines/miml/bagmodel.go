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

// newBagModel starts as the release does: a bag almost surely has r if one of its mentions has, and otherwise not.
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

// newBagProblem starts with the pattern of the bags in which no mention has the relation.
func newBagProblem(relations int32, sigma float64) bagProblem {
	none := pattern{features: []int32{relations}}
	return bagProblem{patterns: []pattern{none}, sigma: sigma}
}

// none returns the pattern whose only feature is None.
func (p *bagProblem) none() *pattern { return &p.patterns[0] }

// patternOf returns the pattern with these features, which it adds if it is new.
func (p *bagProblem) patternOf(features []int32) *pattern {
	at := slices.IndexFunc(p.patterns, func(q pattern) bool { return slices.Equal(q.features, features) })
	if at < 0 {
		at = len(p.patterns)
		p.patterns = append(p.patterns, pattern{features: features})
	}
	return &p.patterns[at]
}

// objective is the log-loss plus ‖d‖²/(4σ²), which is the softmax's penalty at its optimum w_yes = −w_no.
func (p bagProblem) objective(d, gradient []float64) (value float64) {
	precision := 1 / (2 * p.sigma * p.sigma)
	for j, x := range d {
		value += precision * x * x / 2
		gradient[j] = precision * x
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
	const tolerance = 1e-10
	// At its optimum, a pattern's loss bends by yes·no/(yes + no), which is at least half of the smaller count.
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
	d, err := lbfgs.Minimize(ctx, p.objective, nil, curvature, tolerance)
	if err != nil {
		return bagModel{}, err
	}
	return bagModel{None: d[relations], With: d[:relations]}, nil
}
