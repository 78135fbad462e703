package metrics

import (
	"cmp"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func named(t *testing.T, name string) (m Metric) {
	t.Helper()
	if err := m.UnmarshalText([]byte(name)); err != nil {
		t.Fatal(err)
	}
	return m
}

func expectMetrics(t *testing.T, s Summary, want map[Metric]float64, absent ...Metric) {
	t.Helper()
	for m, value := range want {
		if got, ok := s.Get(m); !ok || math.Abs(got-value) > 1e-12 {
			t.Errorf("%s is %v (%v), want %v", m, got, ok, value)
		}
	}
	for _, m := range absent {
		if got, ok := s.Get(m); ok {
			t.Errorf("%s is %v, and should be absent", m, got)
		}
	}
}

func TestAUCIsTheTrapezoidAreaFromTheFirstThreshold(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range 100 {
		outputs, gold := randomCase(rng, 30, 3, 2+trial, 1)
		sorted := slices.Clone(outputs)
		slices.SortFunc(sorted, func(a, b Prediction) int { return cmp.Compare(b.Score, a.Score) })
		var points []Point
		var correct, want float64
		for i, p := range sorted {
			if gold.Has(p) {
				correct++
			}
			if i+1 == len(sorted) || sorted[i+1].Score != p.Score {
				points = append(points, Point{Recall: correct / float64(gold.Facts()), Precision: correct / float64(i+1)})
			}
		}
		for i, p := range points[1:] {
			want += (p.Recall - points[i].Recall) * (p.Precision + points[i].Precision) / 2
		}
		expectMetrics(t, Rank(outputs, gold).Summary(), map[Metric]float64{AUC: want})
	}
}

func TestAnswersOfPairsAreTheOutputsThatReachTheThreshold(t *testing.T) {
	gold := Gold{{0, 1}, {0}, nil}
	outputs := Cells([]float64{0.9, 0.5, 0, 0.4, 0.6, 0, 0.7, 0.1, 0}, 3)
	scoring := Scoring{Relations: []string{"a", "b", "never"}}
	expectMetrics(t, scoring.Complete(Summary{}, outputs, gold), nil, MicroF1, MacroF1)

	// Relation a has 1 correct of 2 answers and 2 facts; b has 1 of 2 and 1; the third counts as 0.
	scoring.Threshold = new(0.5)
	want := map[Metric]float64{MicroF1: 4.0 / 7, MacroF1: (1.0/2 + 2.0/3) / 3}
	expectMetrics(t, scoring.Complete(Summary{}, outputs, gold), want, Accuracy, SemEvalF1)
}

func TestASentenceHasOneAnswer(t *testing.T) {
	gold := Gold{{0}, {1}, {2}, nil, nil, {2}}
	outputs := Cells([]float64{
		0.8, 0.7, 0.1, // right, though two reach the threshold
		0.9, 0.1, 0.1, // the wrong direction
		0.1, 0.1, 0.3, // right, since it beats NA
		0.1, 0.1, 0.9, // right: NA wins a tie
		0.1, 0.1, 0.6, // wrong
		0.1, 0.1, 0.4, // missed
	}, 3)
	scoring := Scoring{
		Relations:  []string{"a(e1,e2)", "a(e2,e1)", "b(e1,e2)"},
		BySentence: true,
		NA:         []Prediction{{Bag: 2, Score: 0.2}, {Bag: 3, Score: 0.9}},
	}
	expectMetrics(t, scoring.Complete(Summary{}, outputs, gold), nil, Accuracy)

	scoring.Threshold = new(0.5)
	want := map[Metric]float64{Accuracy: 0.5, MicroF1: 0.5, MacroF1: (2.0/3 + 0 + 0.5) / 3, SemEvalF1: 0.5}
	expectMetrics(t, scoring.Complete(Summary{}, outputs, gold), want)
	slices.Reverse(outputs)
	expectMetrics(t, scoring.Complete(Summary{}, outputs, gold), want)

	// With a score for NA in every row, no threshold is needed.
	scoring.Threshold = nil
	scoring.NA = Cells(make([]float64, len(gold)), 1)
	expectMetrics(t, scoring.Complete(Summary{}, outputs, gold), map[Metric]float64{Accuracy: 0.5, MicroF1: 0.6})
}

func TestNoThresholdBeatsTheBestOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for round := range 60 {
		scoring := Scoring{Relations: []string{"a(e1,e2)", "a(e2,e1)", "b(e1,e2)"}, BySentence: round%2 == 0}
		var trials []Trial
		for range 1 + round%3 {
			outputs, gold := randomCase(rng, 12, 3, 9, 1)
			trials = append(trials, Trial{Outputs: outputs, Gold: gold, NA: []Prediction{{Bag: 3, Score: outputs[0].Score}}})
		}
		for _, m := range slices.DeleteFunc(All(), func(m Metric) bool { return !m.NeedsAnswers() }) {
			total := func(threshold float64) (sum float64) {
				for _, trial := range trials {
					at := scoring
					at.Threshold, at.NA = &threshold, trial.NA
					value, _ := at.Complete(Summary{}, trial.Outputs, trial.Gold).Get(m)
					sum += value
				}
				return sum
			}
			if m == Accuracy && !scoring.BySentence {
				continue
			}
			best := total(math.Inf(1))
			for _, trial := range trials {
				for _, p := range trial.Outputs {
					best = max(best, total(p.Score))
				}
			}
			if got := total(scoring.BestThreshold(m, trials)); math.Abs(got-best) > 1e-12 {
				t.Fatalf("round %d: %s sums to %v at the best threshold, but %v is possible", round, m, got, best)
			}
		}
	}
}

func TestPrecisionAtAnyN(t *testing.T) {
	two, three := named(t, "p@2"), named(t, "p@3")
	scoring := Scoring{Asked: []Metric{three, two, named(t, "p@5")}}
	s := scoring.Complete(Summary{}, Cells([]float64{4, 3, 2, 1}, 1), Gold{{0}, nil, {0}, nil})
	expectMetrics(t, s, map[Metric]float64{two: 0.5, three: 2.0 / 3}, named(t, "p@5"))

	var back Summary
	if text, err := json.Marshal(s); err != nil || json.Unmarshal(text, &back) != nil || back != s {
		t.Errorf("%s does not come back from JSON: %v", text, err)
	}
	if named(t, "p@100") != P100 || two.Label() != "P@2" {
		t.Error("a P@N has two numbers, or a wrong label")
	}
	for _, name := range []string{"p@0", "p@-1", "p@07", "p@+7", "7", "p@", "p@99999999999", "P@7"} {
		if new(Metric).UnmarshalText([]byte(name)) == nil {
			t.Errorf("%s is taken for a metric", name)
		}
	}
}
