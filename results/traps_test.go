package results

import (
	"math/rand/v2"
	"strings"
	"testing"

	"repro/metrics"
)

// The oracle is the AP itself: a relation is certain if a model that puts all wrong outputs first still has AP 1 on it.
func TestCertainRelationsAreThoseThatTheWorstModelGetsRight(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		d := &Data{Relations: 1 + rng.IntN(2)}
		d.TestSet.Relations = []string{"x", "y", "z"}[:d.Relations+rng.IntN(2)]
		d.TestSet.Gold = make(metrics.Gold, 1+rng.IntN(3))
		for bag := range d.TestSet.Gold {
			for relation := range d.TestSet.Relations {
				// A relation that training lacks is listed only if some test bag has it.
				if rng.IntN(4) > 0 || bag == 0 && relation >= d.Relations {
					d.TestSet.Gold[bag] = append(d.TestSet.Gold[bag], int32(relation))
				}
			}
		}
		worst := metrics.Cells(make([]float64, len(d.TestSet.Gold)*d.Relations), d.Relations)
		for i, p := range worst {
			if !d.TestSet.Gold.Has(p) {
				worst[i].Score = 1
			}
		}
		summary, relations := metrics.Evaluate(worst, d.TestSet.Gold)
		const one = 1 - 1e-9
		perfect := 0
		for _, relation := range relations {
			if relation.AP > one {
				perfect++
			}
		}
		ap, _ := summary.Get(metrics.AP)
		trap := certainRelations(d)
		if trap.Count != perfect || strings.Contains(trap.Finding, "every bag has AP 1") != (ap > one) {
			t.Fatalf("%v has AP %g and %d perfect relations, but the trap is %+v", d.TestSet.Gold, ap, perfect, trap)
		}
	}
}
