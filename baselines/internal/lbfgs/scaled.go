package lbfgs

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// scaled is an objective in the variables u = x/scale. It keeps its last
// evaluation, because gonum asks for the value and the gradient apart.
type scaled struct {
	f                  Objective
	scale, x, gradient []float64
	value              float64
	evaluated          bool
}

// newScaled takes scale = 1/√curvature, with which the Hessian in u has about ones on its diagonal.
func newScaled(f Objective, curvature []float64) *scaled {
	n := len(curvature)
	s := &scaled{f: f, scale: make([]float64, n), x: make([]float64, n), gradient: make([]float64, n)}
	for i, c := range curvature {
		s.scale[i] = 1 / math.Sqrt(c)
	}
	return s
}

// evaluate sets x, value and gradient for u, unless they are those of u already. The gradient is that in x.
func (s *scaled) evaluate(u []float64) {
	same := s.evaluated
	for i := 0; same && i < len(u); i++ {
		same = s.x[i] == u[i]*s.scale[i]
	}
	if !same {
		floats.MulTo(s.x, u, s.scale)
		s.value = s.f(s.x, s.gradient)
		s.evaluated = true
	}
}

// stationary reports whether a Newton step from u would gain no more than rounding loses.
func (s *scaled) stationary(u []float64) bool {
	const rounding = 1e-9
	s.evaluate(u)
	var gain float64
	for i, g := range s.gradient {
		gain += g * g * s.scale[i] * s.scale[i]
	}
	return gain <= rounding*max(1, s.value)
}
