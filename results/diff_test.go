package results

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"repro/experiments"
	"repro/metrics"
)

// scoredSet is a test set with a model's outputs.
type scoredSet struct {
	TestSet
	outputs []metrics.Prediction
}

// madeUpSet has the same bags, facts and scores whatever their order and their features are.
func madeUpSet(order []int, relations []string, features uint64, name func(bag, position int) string) scoredSet {
	s := scoredSet{TestSet: TestSet{Fingerprint: fmt.Sprint(order, features), Relations: relations}}
	for position, bag := range order {
		rng := rand.New(rand.NewPCG(1, uint64(bag)))
		s.Bags = append(s.Bags, name(bag, position))
		s.Contents = append(s.Contents, features+uint64(bag))
		fact := []string{"x", "y"}[rng.IntN(2)]
		s.Gold = append(s.Gold, []int32{int32(slices.Index(relations, fact))})
		for _, relation := range []string{"x", "y"} {
			number := int32(slices.Index(relations, relation))
			s.outputs = append(s.outputs, metrics.Prediction{Bag: int32(position), Relation: number, Score: rng.Float64()})
		}
	}
	return s
}

func pairName(bag, _ int) string          { return fmt.Sprintf("%d | %d", bag, bag+1) }
func positionName(_, position int) string { return strconv.Itoa(position) }

// run has two cells that are alike.
func (s scoredSet) run() Past {
	run := Past{outputs: func(CellMetrics) (pastOutputs, error) { return pastOutputs{scores: s.outputs, testSet: s.TestSet}, nil }}
	summary, _ := metrics.Evaluate(s.outputs, s.Gold)
	for _, id := range []string{"one", "two"} {
		run.Metrics.Cells = append(run.Metrics.Cells, CellMetrics{ID: id, TestSet: s.Fingerprint, Metrics: summary})
	}
	return run
}

// improved returns the set with better scores for the bags of even number.
func (s scoredSet) improved(order []int) scoredSet {
	s.outputs = slices.Clone(s.outputs)
	for i, p := range s.outputs {
		if s.Gold.Has(p) && order[p.Bag]%2 == 0 {
			s.outputs[i].Score += 0.3
		}
	}
	return s
}

func TestRunsOnTheSameBagsAndFactsArePaired(t *testing.T) {
	shuffled := rand.New(rand.NewPCG(1, 1)).Perm(60)
	sorted := slices.Sorted(slices.Values(shuffled))
	usual, other := []string{"x", "y"}, []string{"y", "w", "x"}
	for name, test := range map[string]struct {
		order     []int
		relations []string
		features  uint64
		name      func(int, int) string
		refusal   string
	}{
		"other features":                    {sorted, usual, 100, pairName, ""},
		"other features, order and numbers": {shuffled, other, 100, pairName, ""},
		"no names, in another order":        {shuffled, other, 0, positionName, ""},
		"no names, and other features":      {sorted, usual, 100, positionName, "known only by its features"},
		"other features, and a bag less":    {sorted[1:], usual, 100, pairName, "1 fewer bag with a relation, 59 bags with other features"},
	} {
		a := madeUpSet(sorted, usual, 0, test.name)
		b := madeUpSet(test.order, test.relations, test.features, test.name).improved(test.order)
		got := Compare(a.run(), b.run())
		if test.refusal != "" {
			if len(got.Moved) > 0 || !strings.Contains(strings.Join(got.Cells, "\n"), test.refusal) {
				t.Errorf("%s: %+v", name, got)
			}
			continue
		}
		// The same scores under one fingerprint must give the same intervals.
		want := Compare(a.run(), a.improved(sorted).run()).Moved
		same := func(x, y MovedMetric) bool {
			return x.Metric == y.Metric && math.Abs(x.Interval[0]-y.Interval[0])+math.Abs(x.Interval[1]-y.Interval[1]) < 1e-12
		}
		if len(want) == 0 || !slices.EqualFunc(got.Moved, want, same) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestRunsThatMayHaveOtherFactsAreNotCompared(t *testing.T) {
	order, relations := []int{0, 1, 2, 3}, []string{"x", "y"}
	a := madeUpSet(order, relations, 0, pairName)
	b := madeUpSet(order, relations, 100, pairName)
	b.Gold[0] = nil
	gone := b.run()
	gone.outputs = func(CellMetrics) (pastOutputs, error) { return pastOutputs{testSet: TestSet{}}, errors.New("gone") }
	for want, run := range map[string]Past{"1 bag with other gold facts": b.run(), "its test set differs": gone} {
		if d := Compare(a.run(), run); len(d.Moved) > 0 || !strings.Contains(strings.Join(d.Cells, "\n"), want) {
			t.Errorf("got %+v, want %q", d, want)
		}
	}
}

func TestAFailedCellIsToldFromOneThatWasNotRun(t *testing.T) {
	finished := madeUpSet([]int{0, 1, 2, 3}, []string{"x", "y"}, 0, pairName).run()
	var failed Past
	failed.Manifest.Spec.Cells = []experiments.Cell{{ID: "one"}}
	if got := Compare(finished, failed).Cells; !slices.Equal(got, []string{"one: only in A; it failed in B", "two: only in A"}) {
		t.Errorf("got %q", got)
	}
}

func TestAMetricThatARunLacksIsToldOfOnce(t *testing.T) {
	set := madeUpSet([]int{0, 1, 2, 3}, []string{"x", "y"}, 0, pairName)
	older := set.run()
	others := slices.DeleteFunc(metrics.All(), func(m metrics.Metric) bool { return m == metrics.MaxF1 })
	older.Metrics.Cells[0] = older.Metrics.Cells[0].only(others)
	if got := Compare(older, set.run()).Cells; !slices.Equal(got, []string{"one: only one run has max_f1"}) {
		t.Errorf("if one cell lacks it: %q", got)
	}
	older.Metrics.Cells[1] = older.Metrics.Cells[1].only(others)
	if got := Compare(older, set.run()).Cells; !slices.Equal(got, []string{"no cell of A has max_f1"}) {
		t.Errorf("if all cells lack it: %q", got)
	}
}
