package kernel

import "math"

// These kernels leave to their twins the last numbers, which do not fill a vector.

// vectors returns how many of n numbers the assembly takes.
func vectors(n int) int {
	if hasAVX2 {
		return n &^ 3
	}
	return 0
}

// Exp replaces each number x by exp(x − shift), and returns the sum of those.
// x − shift must be at most 700, and counts as −700 if it is lower.
func Exp(x []float64, shift float64) (sum float64) {
	whole := vectors(len(x))
	if whole > 0 {
		sum = expAVX2(x[:whole], shift)
	}
	return sum + expGo(x[whole:], shift)
}

// Max returns the largest of some numbers, none of which is NaN.
func Max(x []float64) float64 {
	top, whole := math.Inf(-1), vectors(len(x))
	if whole > 0 {
		top = maxAVX2(x[:whole])
	}
	return maxGo(top, x[whole:])
}

// Combine sets y = a·x + b·y over the length of x. They may be one slice.
func Combine(a float64, x []float64, b float64, y []float64) {
	y, whole := y[:len(x):len(y)], vectors(len(x))
	if whole > 0 {
		combineAVX2(a, x[:whole], b, y)
	}
	combineGo(a, x[whole:], b, y[whole:])
}

// Damping sets weight = 1/(1 + stiffness·max(α, p)), and returns Σ|α − p|, Σ weight·α and Σ weight·p.
func Damping(weight, alpha, p []float64, stiffness float64) (distance, ofAlpha, ofP float64) {
	alpha, p, whole := alpha[:len(weight):len(alpha)], p[:len(weight):len(p)], vectors(len(weight))
	distance, ofAlpha, ofP = dampingGo(weight[whole:], alpha[whole:], p[whole:], stiffness)
	if whole > 0 {
		d, a, q := dampingAVX2(weight[:whole], alpha, p, stiffness)
		return distance + d, ofAlpha + a, ofP + q
	}
	return distance, ofAlpha, ofP
}

// Approach multiplies step by scale·p − α, and adds it to α.
func Approach(step, alpha, p []float64, scale float64) {
	alpha, p, whole := alpha[:len(step):len(alpha)], p[:len(step):len(p)], vectors(len(step))
	if whole > 0 {
		approachAVX2(step[:whole], alpha, p, scale)
	}
	approachGo(step[whole:], alpha[whole:], p[whole:], scale)
}
