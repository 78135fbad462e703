package metrics

import (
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
	// A new metric goes here, since programs may rely on the numbers of those above.
	metricCount
)

// definition is all that is known about a metric.
type definition struct {
	name, label, doc string
	needsFullRanking bool
	ignoresScores    bool
	// endsAtGold marks a mean over cut-offs that gains a term with every few gold facts.
	endsAtGold bool

	// A metric has one of these two functions. ofRanking computes it from the
	// outputs of all relations together, and reports whether it is defined for them.
	ofRanking func(Ranking) (float64, bool)
	// ofRelations computes it from the AP of each relation.
	ofRelations func([]RelationAP) float64
}

// definitions is the table of metrics.
var definitions = [metricCount]definition{
	AP: {
		name:             "ap",
		label:            "AP",
		doc:              "average precision: the area under the precision-recall curve",
		needsFullRanking: true,
		ofRanking:        always(Ranking.AP),
	},
	P100: {
		name:      "p@100",
		label:     "P@100",
		doc:       "precision of the top 100 outputs",
		ofRanking: precisionAt(100),
	},
	P200: {
		name:      "p@200",
		label:     "P@200",
		doc:       "precision of the top 200 outputs",
		ofRanking: precisionAt(200),
	},
	P500: {
		name:      "p@500",
		label:     "P@500",
		doc:       "precision of the top 500 outputs",
		ofRanking: precisionAt(500),
	},
	MaxF1: {
		name:      "max_f1",
		label:     "Max F1",
		doc:       "the best F1 of any threshold",
		ofRanking: always(Ranking.MaxF1),
	},
	MeanF1: {
		name:      "mean_f1",
		label:     "Mean F1",
		doc:       "mean F1 of the top 5, 10, … outputs, up to all of them",
		ofRanking: always(Ranking.MeanF1),
	},
	MeanF1Gold: {
		name:       "mean_f1_gold",
		label:      "Mean F1 up to G",
		doc:        "mean F1 of the top 5, 10, … outputs, up to the number of gold facts",
		endsAtGold: true,
		ofRanking:  always(Ranking.MeanF1Gold),
	},
	MAP: {
		name:             "map",
		label:            "MAP",
		doc:              "mean of the relations' APs",
		needsFullRanking: true,
		ofRelations:      meanAP,
	},
	WeightedMAP: {
		name:             "weighted_map",
		label:            "Weighted MAP",
		doc:              "mean of the relations' APs, weighted by their gold facts",
		needsFullRanking: true,
		ofRelations:      weightedMeanAP,
	},
	Precision: {
		name:          "precision",
		label:         "Precision",
		doc:           "precision of all outputs together",
		ignoresScores: true,
		ofRanking:     always(Ranking.precision),
	},
	Recall: {
		name:          "recall",
		label:         "Recall",
		doc:           "recall of all outputs together",
		ignoresScores: true,
		ofRanking:     always(Ranking.Recall),
	},
	F1: {
		name:          "f1",
		label:         "F1",
		doc:           "F1 of all outputs together",
		ignoresScores: true,
		ofRanking:     always(Ranking.f1),
	},
}

// always suits a metric that is defined for every ranking.
func always(compute func(Ranking) float64) func(Ranking) (float64, bool) {
	return func(r Ranking) (float64, bool) { return compute(r), true }
}

func precisionAt(n int) func(Ranking) (float64, bool) {
	return func(r Ranking) (float64, bool) { return r.PrecisionAt(n) }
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
func (m Metric) String() string { return definitions[m].name }

// Label names the metric in a heading.
func (m Metric) Label() string { return definitions[m].label }

// Doc says in one line what the metric measures.
func (m Metric) Doc() string { return definitions[m].doc }

// NeedsFullRanking reports whether the metric favours a method that scores
// every relation of every bag over one that outputs only its winners.
func (m Metric) NeedsFullRanking() bool { return definitions[m].needsFullRanking }

// IgnoresScores reports whether the metric depends only on which cells a method outputs.
// It is then the same for every method that scores all of them.
func (m Metric) IgnoresScores() bool { return definitions[m].ignoresScores }

// MarshalText writes the metric's name.
func (m Metric) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads a metric's name.
func (m *Metric) UnmarshalText(name []byte) error {
	i := slices.IndexFunc(definitions[:], func(d definition) bool { return d.name == string(name) })
	if i < 0 {
		return fmt.Errorf("unknown metric %q", name)
	}
	*m = Metric(i)
	return nil
}
