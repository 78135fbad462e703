package analysis

import "fmt"

// Format writes an estimate as "0.693 [0.671, 0.714]", with a verb such as %.3f for each number.
// In place of an interval that is in doubt, it says why there is none.
func (e Estimate) Format(verb string) string {
	if e.Doubt != "" {
		return fmt.Sprintf("%s (no interval: %s)", e.FormatValue(verb), e.Doubt)
	}
	return fmt.Sprintf("%s ["+verb+", "+verb+"]", e.FormatValue(verb), e.Low, e.High)
}

// FormatValue writes an estimate without its interval: as "0.693", or as "0.693 ± 0.012" for a mean over seeds.
func (e Estimate) FormatValue(verb string) string {
	if e.SD == nil {
		return fmt.Sprintf(verb, e.Value)
	}
	return fmt.Sprintf(verb+" ± "+verb, e.Value, *e.SD)
}

// FormatP writes a p-value. A normal approximation says nothing of the far tail, so that is cut off.
func FormatP(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}
