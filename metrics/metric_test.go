package metrics

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEveryMetricHasAWholeRow(t *testing.T) {
	for _, m := range All() {
		if m.String() == "" || m.Label() == "" || m.Doc() == "" {
			t.Errorf("metric %d lacks a name, a label or a meaning", int(m))
		}
		d := definitions[m]
		has := []bool{d.ofRanking != nil, d.ofRelations != nil, d.ofAnswers != nil}
		if len(slices.DeleteFunc(has, func(has bool) bool { return !has })) != 1 {
			t.Errorf("%s must have exactly one function", m)
		}
		var named Metric
		if err := named.UnmarshalText([]byte(m.String())); err != nil || named != m {
			t.Errorf("the name %s is not that of metric %d alone: %v", m, int(m), err)
		}
	}
}

func BenchmarkResample(b *testing.B) {
	predictions, gold := randomCase(rand.New(rand.NewPCG(4, 4)), 2000, 25, 1e6, 2)
	bootstrap := NewBootstrap(gold, 200, 1)
	for b.Loop() {
		bootstrap.Resample(predictions)
	}
}
