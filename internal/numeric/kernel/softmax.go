package kernel

import "math"

// MaxExponent bounds the exponents of Exp. Both e⁷⁰⁰ and e⁻⁷⁰⁰ are normal float64 numbers.
const MaxExponent = 700

// Exp replaces each number x by exp(x − shift), and returns the sum of those.
// x − shift must be at most MaxExponent, and counts as −MaxExponent if it is lower.
func Exp(x []float64, shift float64) (sum float64) {
	whole := inVectors(len(x))
	if whole > 0 {
		sum = expAVX2(x[:whole], shift)
	}
	return sum + expGo(x[whole:], shift)
}

// Max returns the largest of some numbers, none of which is NaN.
func Max(x []float64) float64 {
	top := math.Inf(-1)
	whole := inVectors(len(x))
	if whole > 0 {
		top = maxAVX2(x[:whole])
	}
	return maxGo(top, x[whole:])
}

// Combine sets y = a·x + b·y over the length of x. They may be one slice.
func Combine(a float64, x []float64, b float64, y []float64) {
	y = y[:len(x):len(y)]
	whole := inVectors(len(x))
	if whole > 0 {
		combineAVX2(a, x[:whole], b, y)
	}
	combineGo(a, x[whole:], b, y[whole:])
}

// Damping sets weight = 1/(1 + stiffness·max(α, p)), and returns Σ|α − p|, Σ weight·α and Σ weight·p.
func Damping(weight, alpha, p []float64, stiffness float64) (distance, ofAlpha, ofP float64) {
	alpha, p = alpha[:len(weight):len(alpha)], p[:len(weight):len(p)]
	whole := inVectors(len(weight))
	distance, ofAlpha, ofP = dampingGo(weight[whole:], alpha[whole:], p[whole:], stiffness)
	if whole > 0 {
		d, a, q := dampingAVX2(weight[:whole], alpha, p, stiffness)
		return distance + d, ofAlpha + a, ofP + q
	}
	return distance, ofAlpha, ofP
}

// Approach multiplies step by scale·p − α, and adds it to α.
func Approach(step, alpha, p []float64, scale float64) {
	alpha, p = alpha[:len(step):len(alpha)], p[:len(step):len(p)]
	whole := inVectors(len(step))
	if whole > 0 {
		approachAVX2(step[:whole], alpha, p, scale)
	}
	approachGo(step[whole:], alpha[whole:], p[whole:], scale)
}
