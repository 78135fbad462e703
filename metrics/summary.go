package metrics

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Metric is one of the summary metrics. docs/method.md defines them.
type Metric int

// The metrics, in the order of metrics.json. Precision, Recall and F1 are
// those of all outputs together, so they suit methods that output only their winners.
const (
	AP Metric = iota
	P100
	P200
	P500
	MaxF1
	MeanF1
	MeanF1Gold
	MAP
	WeightedMAP
	Precision
	Recall
	F1
	metricCount
)

var metricNames = [metricCount]string{
	"ap", "p@100", "p@200", "p@500", "max_f1", "mean_f1", "mean_f1_gold", "map", "weighted_map", "precision", "recall", "f1",
}

// All lists every metric.
func All() []Metric {
	all := make([]Metric, metricCount)
	for i := range all {
		all[i] = Metric(i)
	}
	return all
}

// String returns the name that specs and metrics.json use.
func (m Metric) String() string { return metricNames[m] }

// MarshalText writes the metric's name.
func (m Metric) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a metric's name.
func (m *Metric) UnmarshalText(name []byte) error {
	i := slices.Index(metricNames[:], string(name))
	if i < 0 {
		return fmt.Errorf("unknown metric %q", name)
	}
	*m = Metric(i)
	return nil
}

// Summary holds a value for some of the metrics.
type Summary struct {
	values  [metricCount]float64
	present [metricCount]bool
}

// Get returns a metric's value, if it has one.
func (s Summary) Get(m Metric) (float64, bool) { return s.values[m], s.present[m] }

// Set gives a metric a value.
func (s *Summary) Set(m Metric, value float64) { s.values[m], s.present[m] = value, true }

// MarshalJSON writes an object with the metrics that have a value, in their order.
func (s Summary) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for m, present := range s.present {
		if !present {
			continue
		}
		value, err := json.Marshal(s.values[m])
		if err != nil {
			return nil, err
		}
		if len(out) > 1 {
			out = append(out, ',')
		}
		out = fmt.Appendf(out, "%q:%s", Metric(m), value)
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

// Summary returns every metric of the pooled ranking, so all but the two means over relations.
func (r Ranking) Summary() Summary {
	var s Summary
	s.Set(AP, r.AP())
	for m, n := range map[Metric]int{P100: 100, P200: 200, P500: 500} {
		if precision, ok := r.PrecisionAt(n); ok {
			s.Set(m, precision)
		}
	}
	s.Set(MaxF1, r.MaxF1())
	s.Set(MeanF1, r.MeanF1())
	s.Set(MeanF1Gold, r.MeanF1Gold())
	s.Set(Precision, ratio(r.correct(), r.outputs))
	s.Set(Recall, r.Recall())
	s.Set(F1, ratio(2*r.correct(), r.outputs+r.gold))
	return s
}

// RelationAP is the AP of the outputs of one relation.
type RelationAP struct {
	Relation int32   `json:"relation"`
	Facts    int     `json:"facts"`
	AP       float64 `json:"ap"`
}

// Evaluate returns every metric, and the AP of each relation that has a gold fact.
func Evaluate(predictions []Prediction, gold Gold) (Summary, []RelationAP) {
	var relations []RelationAP
	for _, group := range byRelation(predictions, gold) {
		ranking := newLadder(group.predictions, gold).count(group.predictions, gold, float64(len(group.bags)))
		relations = append(relations, RelationAP{group.relation, len(group.bags), ranking.AP()})
	}
	summary := Rank(predictions, gold).Summary()
	summary.setMeans(relations)
	return summary, relations
}

func (s *Summary) setMeans(relations []RelationAP) {
	var plain, count, weighted, facts float64
	for _, r := range relations {
		if r.Facts > 0 {
			plain, count = plain+r.AP, count+1
			weighted, facts = weighted+r.AP*float64(r.Facts), facts+float64(r.Facts)
		}
	}
	s.Set(MAP, ratio(plain, count))
	s.Set(WeightedMAP, ratio(weighted, facts))
}

// relationGroup has the outputs of one relation, and the bags for which it is true.
type relationGroup struct {
	relation    int32
	predictions []Prediction
	bags        []int32
}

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
