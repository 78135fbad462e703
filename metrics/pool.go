package metrics

import (
	"slices"
	"sort"
)

// Pool restricts MAP and weighted MAP, as Riedel et al. (2013) do where people have judged only the
// top outputs of some systems. A nil Pool restricts nothing. The other metrics take all outputs in any case.
type Pool struct {
	// Relations are those whose APs count.
	Relations []int32 `json:"relations"`
	// Depth is the number of a relation's top outputs that count. A fact below those is not found.
	Depth int `json:"depth"`
}

// Counts reports whether a relation's AP is part of the means.
func (p *Pool) Counts(relation int32) bool { return p == nil || slices.Contains(p.Relations, relation) }

// Evaluate is the function of that name, with the APs of the pool's relations only.
func (p *Pool) Evaluate(predictions []Prediction, gold Gold) (Summary, []RelationAP) {
	var relations []RelationAP
	for _, group := range p.groups(predictions, gold) {
		facts := len(group.bags)
		ranking := newLadder(group.predictions, gold).count(group.predictions, gold, float64(facts))
		relations = append(relations, RelationAP{Relation: group.relation, Facts: facts, AP: p.ap(ranking)})
	}
	return summarise(Rank(predictions, gold), relations), relations
}

func (p *Pool) groups(predictions []Prediction, gold Gold) []relationGroup {
	return slices.DeleteFunc(byRelation(predictions, gold), func(g relationGroup) bool { return !p.Counts(g.relation) })
}

// ap is the AP of one relation's ranking, down to the pool's depth.
// If the depth cuts a tie, the part above the cut has its share of the tie's facts, as in PrecisionAt.
func (p *Pool) ap(r Ranking) float64 {
	if p == nil {
		return r.AP()
	}
	depth := float64(p.Depth)
	cut := sort.Search(len(r.levels), func(i int) bool { return r.levels[i].through > depth })
	var wholly float64
	if cut > 0 {
		wholly = r.levels[cut-1].correct
	}
	found := r.correctAt(cut, depth)
	return ratio(r.area(wholly)+(found-wholly)*found/depth, r.gold)
}
