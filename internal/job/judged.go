package job

import (
	"slices"

	"repro/dataset"
	"repro/metrics"
)

// Judged is what people's judgements say of a test set, beside its gold facts.
type Judged struct {
	// Wrong lists, for each bag, the relations that were judged false. All others outside the gold facts are unjudged.
	Wrong [][]int32 `json:"wrong"`
	// Pool says what MAP and weighted MAP count.
	Pool metrics.Pool `json:"pool"`
}

// Pool returns nil for a test set without judgements.
func (t TestSet) Pool() *metrics.Pool {
	if t.Judged == nil {
		return nil
	}
	return &t.Judged.Pool
}

// numberJudged leaves out the bags and the relations that the test set lacks, since no output can have those.
func numberJudged(named *dataset.Judged, t TestSet) *Judged {
	if named == nil {
		return nil
	}
	judged := &Judged{Wrong: make([][]int32, len(t.Bags)), Pool: metrics.Pool{Depth: named.Depth}}
	relations := make(map[string]int32)
	for relation, name := range t.Relations {
		relations[name] = int32(relation)
		if slices.Contains(named.Relations, name) {
			judged.Pool.Relations = append(judged.Pool.Relations, int32(relation))
		}
	}
	bags := make(map[string]int)
	for bag, id := range t.Bags {
		bags[id] = bag
	}
	for _, fact := range named.Wrong {
		bag, hasBag := bags[fact.Bag]
		if relation, hasRelation := relations[fact.Relation]; hasBag && hasRelation {
			judged.Wrong[bag] = append(judged.Wrong[bag], relation)
		}
	}
	return judged
}
