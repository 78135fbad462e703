package dataset

import (
	"slices"
	"testing"
)

func TestPoorerSplitsLieWithinRicherOnes(t *testing.T) {
	whole := must(Load(Source{Format: Synthetic, Generator: DefaultGenerator(), Seed: 1}))
	facts := func(c *Corpus) int { return len(slices.Concat(Labels(c.Train)...)) }
	before, richer := facts(whole), whole
	for _, share := range []float64{0.75, 0.5, 0.25} {
		poorer := whole.Under(Condition{TrainShare: share, LabelsRemoved: 1 - share}, 1)
		for _, e := range poorer.Train {
			i := slices.IndexFunc(richer.Train, func(r Example) bool { return r.ID == e.ID })
			if i < 0 || slices.ContainsFunc(e.Labels, func(label int32) bool { return !slices.Contains(richer.Train[i].Labels, label) }) {
				t.Fatalf("at %v, bag %s or a label of it is new", share, e.ID)
			}
		}
		if kept := float64(facts(poorer)) / float64(before) / (share * share); len(poorer.Train) != int(share*600) || kept < 0.6 || kept > 1.4 {
			t.Errorf("at %v, %d bags and %d facts stay", share, len(poorer.Train), facts(poorer))
		}
		richer = poorer
	}
	if facts(whole) != before {
		t.Error("the whole corpus has changed")
	}
}
