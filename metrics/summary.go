package metrics

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Summary holds a value for some of the metrics. Two summaries with the same values are equal by ==.
type Summary struct {
	values  [metricCount]float64
	present [metricCount]bool
	// others has the metrics that are not in the table.
	others packed
}

// Get returns a metric's value, if it has one.
func (s Summary) Get(m Metric) (float64, bool) {
	if m >= metricCount {
		return s.others.get(m)
	}
	return s.values[m], s.present[m]
}

// Set gives a metric a value.
func (s *Summary) Set(m Metric, value float64) {
	if m >= metricCount {
		s.others = s.others.with(m, value)
		return
	}
	s.values[m], s.present[m] = value, true
}

// MarshalJSON writes an object with the metrics that have a value, in their order.
func (s Summary) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for _, m := range AllWith(s) {
		value, present := s.Get(m)
		if !present {
			continue
		}
		text, err := json.Marshal(value)
		if err != nil {
			return nil, err
		}
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = fmt.Appendf(out, "%q:%s", m, text)
	}
	return append(out, '}'), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (s *Summary) UnmarshalJSON(data []byte) error {
	var values map[Metric]float64
	if err := json.Unmarshal(data, &values); err != nil {
		return err
	}
	*s = Summary{}
	for m, value := range values {
		s.Set(m, value)
	}
	return nil
}

// Summary returns those of All that follow from the pooled ranking alone.
func (r Ranking) Summary() Summary {
	var s Summary
	for m := range metricCount {
		s.fill(m, r)
	}
	return s
}

// fill sets a metric that the summary lacks, if the ranking defines it.
func (s *Summary) fill(m Metric, r Ranking) {
	compute := m.definition().ofRanking
	if _, has := s.Get(m); has || compute == nil {
		return
	}
	if value, defined := compute(r); defined {
		s.Set(m, value)
	}
}

// summarise returns those of All that need no answers.
func summarise(pooled Ranking, relations []RelationAP) Summary {
	s := pooled.Summary()
	for m := range metricCount {
		if compute := definitions[m].ofRelations; compute != nil {
			s.Set(m, compute(relations))
		}
	}
	return s
}

// RelationAP is the AP of the outputs of one relation.
type RelationAP struct {
	Relation int32   `json:"relation"`
	Facts    int     `json:"facts"`
	AP       float64 `json:"ap"`
}

// Evaluate returns the metrics that follow from the outputs alone, and the AP
// of each relation that has a gold fact. Scoring.Complete adds the others.
func Evaluate(predictions []Prediction, gold Gold) (Summary, []RelationAP) {
	var unrestricted *Pool
	return unrestricted.Evaluate(predictions, gold)
}

// meanAP leaves out the relations that have no fact, as some have none in a draw of the bootstrap.
func meanAP(relations []RelationAP) float64 {
	var sum, count float64
	for _, r := range relations {
		if r.Facts > 0 {
			sum += r.AP
			count++
		}
	}
	return ratio(sum, count)
}

// weightedMeanAP is Σ AP·facts / Σ facts over the relations.
func weightedMeanAP(relations []RelationAP) float64 {
	var sum, facts float64
	for _, r := range relations {
		sum += r.AP * float64(r.Facts)
		facts += float64(r.Facts)
	}
	return ratio(sum, facts)
}

// relationGroup has the outputs of one relation, and the bags for which it is true.
type relationGroup struct {
	relation    int32
	predictions []Prediction
	bags        []int32
}

// byRelation has a group for each relation that has a gold fact, in ascending order.
func byRelation(predictions []Prediction, gold Gold) []relationGroup {
	var groups []relationGroup
	for bag, relations := range gold {
		for _, relation := range relations {
			for int(relation) >= len(groups) {
				groups = append(groups, relationGroup{relation: int32(len(groups))})
			}
			groups[relation].bags = append(groups[relation].bags, int32(bag))
		}
	}
	for _, p := range predictions {
		if int(p.Relation) < len(groups) && len(groups[p.Relation].bags) > 0 {
			groups[p.Relation].predictions = append(groups[p.Relation].predictions, p)
		}
	}
	return slices.DeleteFunc(groups, func(g relationGroup) bool { return len(g.bags) == 0 })
}
