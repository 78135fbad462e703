package results

import (
	"fmt"
	"slices"
)

// judgementTraps are those in the file of dataset.judgements, if there is one.
func (s *Study) judgementTraps(d *Data) []Trap {
	if s.Spec.Dataset.Judgements == nil || d.TestSet.Judged == nil {
		return nil
	}
	flaws := d.Survey.Flaws
	traps := []Trap{{
		Name:  "Judgements of no test bag",
		Count: flaws.Outside.Rows,
		Finding: s.flawFinding(flaws.Outside, "they are left out. Their bags are in another split, "+
			"or are not named as in the test split"),
		Serious: !s.Spec.Dataset.Judgements.HasOthers,
	}, {
		Name:    "Judgements that contradict an earlier one",
		Count:   flaws.Disputed.Rows,
		Finding: s.flawFinding(flaws.Disputed, "such a fact counts as true"),
	}, {
		Name:  "Judged bags that were dropped",
		Count: d.Survey.DroppedTest,
		Finding: fmt.Sprintf("%d; only the bags with a fact that was judged true are tested, which raises every metric. "+
			`Set dataset.negatives = "keep"`, d.Survey.DroppedTest),
		Serious: true,
	}}
	return append(traps, unjudged(d)...)
}

// unjudged are the test bags and the relations of training that have no judgement at all.
func unjudged(d *Data) []Trap {
	testSet := d.TestSet
	isJudged := make([]bool, len(testSet.Relations))
	bags := 0
	for bag, wrong := range testSet.Judged.Wrong {
		relations := slices.Concat(wrong, testSet.Gold[bag])
		for _, relation := range relations {
			isJudged[relation] = true
		}
		if len(relations) == 0 {
			bags++
		}
	}
	var names []string
	facts := 0
	for relation, inTraining := range d.Survey.RelationBags {
		if !isJudged[relation] {
			names = append(names, testSet.Relations[relation])
			facts += inTraining
		}
	}
	// Each is serious only if it concerns a fifth of the test bags, or of the training facts.
	const parts = 5
	return []Trap{{
		Name:    "Test bags without a judgement",
		Count:   bags,
		Finding: share(bags, len(testSet.Bags)) + "; all their outputs count as wrong",
		Serious: parts*bags >= len(testSet.Bags),
	}, {
		Name:    "Relations without a judgement",
		Count:   len(names),
		Finding: someOf(names) + "; all their outputs count as wrong, except in MAP",
		Serious: parts*facts >= d.Train.Facts,
	}}
}
