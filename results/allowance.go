package results

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/internal/machine"
	"repro/metrics"
)

// arithmeticOf returns the kind of CPU and build that computed a cell's metrics, or "" if that is not known.
// Only the fit counts: the folds give it no more than a rank and parameters, which must be equal anyway.
func (s *Study) arithmeticOf(c *Cell) string {
	i := slices.IndexFunc(s.Jobs, func(j JobRecord) bool { return j.Key == c.Key })
	if i < 0 {
		return ""
	}
	return s.Jobs[i].Arithmetic
}

// allowance returns the tolerances for a cell whose expected metrics were recorded
// by one kind of CPU and build and whose results were computed by one, and says why.
func allowance(c experiments.Cell, recorded, computed string) (tolerance metrics.Summary, why string) {
	other, reason := compareKinds(recorded, computed)
	tolerance = c.ToleranceOn(other)
	if tolerance == c.Tolerance {
		return tolerance, "the usual tolerances. " + reason
	}
	return tolerance, "the wider tolerances of other_cpu. " + reason
}

// compareKinds reports whether two kinds may differ, and words how they relate. An unknown kind may:
// the first release wrote none, and metrics that passed with its shipped specs must go on passing.
func compareKinds(recorded, computed string) (other bool, reason string) {
	both := fmt.Sprintf("The expected metrics come from %s, and the results from %s", recorded, computed)
	switch {
	case recorded == "":
		return true, "The expected metrics do not say which kind of CPU and build they come from; --update records that."
	case computed == "":
		return true, "The results do not say which kind of CPU and build they come from."
	case recorded == computed:
		return false, "The expected metrics and the results come from the same kind of CPU and build, " + computed + "."
	case machine.SameKind(recorded, computed):
		return false, both + "; another version of Go alone widens no tolerance."
	default:
		return true, both + ", which is another kind of CPU or build."
	}
}
