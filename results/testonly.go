package results

import "fmt"

// testOnlyTraps take the place of splitTraps for a data set without a training split.
func (s *Study) testOnlyTraps(d *Data) []Trap {
	negatives := negativeBags("test", d.Test, d.Survey.DroppedTest)
	negatives.Serious = d.Survey.DroppedTest > 0 && !s.Spec.Dataset.NegativesStated
	// The relations of the test bags are numbered first.
	foreign := d.TestSet.Relations[d.Relations:]
	traps := []Trap{negatives, {
		Name:  "Relations that only the predictions have",
		Count: len(foreign),
		Finding: fmt.Sprintf("%s; no test bag has such a relation, so each output of one is wrong. "+
			"Check that the gold file does not spell it otherwise", someOf(foreign)),
		Serious: true,
	}}
	if trap := certainRelations(d); trap.Count > 0 {
		traps = append(traps, trap)
	}
	return traps
}
