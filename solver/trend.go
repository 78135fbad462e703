package solver

import (
	"slices"

	"repro/internal/numeric/kernel"
)

// trend extrapolates a list of numbers along the line through its last two records.
type trend struct {
	// last was recorded at this step, and slope is its change per step.
	last, slope []float64
	step        int
}

// record takes over the values of a step. After the first record, the slope is zero.
func (t *trend) record(step int, values []float64) {
	t.slope = make([]float64, len(values))
	if t.last != nil {
		elapsed := float64(step - t.step)
		copy(t.slope, values)
		kernel.Combine(-1/elapsed, t.last, 1/elapsed, t.slope)
	}
	t.last, t.step = values, step
}

// at returns the values that the line gives for a step, in a new slice.
func (t *trend) at(step int) []float64 {
	values := slices.Clone(t.last)
	kernel.Axpy(float64(step-t.step), t.slope, values)
	return values
}
