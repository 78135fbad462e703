package metrics

import "math"

// DifferenceInterval returns the 95% interval of a paired difference: its value ± 1.96 standard errors of the draws.
// So it leaves out 0 just when P is below 0.05.
//
// Interval is not sound here. It takes the share of the draws below the value for a bias, and moves by twice that.
// But where two methods are much alike, their difference in a statistic that is not smooth, such as MaxF1, is mostly
// the luck of one cut-off. The draws lose that luck, and the correction would add it once more.
func (s Sample) DifferenceInterval() (low, high float64) {
	half := math.Sqrt2 * math.Erfinv(0.95) * math.Sqrt(s.variance())
	return s.Value() - half, s.Value() + half
}
