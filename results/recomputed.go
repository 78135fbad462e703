package results

import (
	"bytes"
	"encoding/json"
	"fmt"

	"repro/metrics"
)

// Recomputed words how a fresh result differs from the cached one: in any way
// if exact, and else in a rank or in a metric by more than its tolerance.
func Recomputed(cached, fresh Result, exact bool, tolerance metrics.Summary) []string {
	if exact {
		tolerance = metrics.Summary{}
	}
	differences := []string{}
	note := func(where string, moved []Moved) {
		for _, m := range moved {
			differences = append(differences, where+m.String())
		}
	}
	note("", movedMetrics(cached.Metrics, fresh.Metrics, tolerance))
	if len(cached.Steps) != len(fresh.Steps) || cached.Best != fresh.Best {
		return append(differences, "the path stops or peaks at another step")
	}
	for i, a := range cached.Steps {
		if len(differences) > 0 { // later steps would only repeat the first difference
			break
		}
		if a.Estimate {
			continue
		}
		b := fresh.Steps[i]
		note(fmt.Sprintf("step %d: ", a.Number), movedMetrics(a.Metrics, b.Metrics, tolerance))
		if a.Rank != b.Rank {
			differences = append(differences, fmt.Sprintf("step %d: rank %d → %d", a.Number, a.Rank, b.Rank))
		}
	}
	if exact && len(differences) == 0 && !sameAsStored(cached, fresh) {
		differences = append(differences, "the metrics are equal, but the scores are not")
	}
	return differences
}

// sameAsStored compares results in their stored form, where an empty list and none are the same.
func sameAsStored(a, b Result) bool {
	textA, errA := json.Marshal(a)
	textB, errB := json.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(textA, textB)
}
