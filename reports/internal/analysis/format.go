package analysis

import "fmt"

// Format writes an estimate as "0.693 [0.671, 0.714]", with a verb such as %.3f for each number.
// In place of an interval that is in doubt, it says why there is none.
func (e Estimate) Format(verb string) string {
	if e.Doubt != "" {
		return fmt.Sprintf(verb+" (no interval: %s)", e.Value, e.Doubt)
	}
	return fmt.Sprintf(verb+" ["+verb+", "+verb+"]", e.Value, e.Low, e.High)
}

// FormatP writes a p-value. A normal approximation says nothing of the far tail, so that is cut off.
func FormatP(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}
