package metrics

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"repro/internal/realdata"
)

// answerStatistics makes a test set, and returns the metrics of a method's answers on it, as pairs and as sentences.
func (w world) answerStatistics(rng *rand.Rand, bags, draws int) (all []statistic) {
	gold := w.testSet(rng, bags)
	outputs := w.outputs(rng, gold)
	scoring := Scoring{Threshold: new(w.skill / 2)}
	for r := range w.relations {
		scoring.Relations = append(scoring.Relations, fmt.Sprintf("r%d(e%d,e%d)", r/2, 1+r%2, 2-r%2))
	}
	b := NewBootstrap(gold, draws, rng.Int64())
	// The metrics of the ranking would take most of the time, so they are left out.
	resample := func(bySentence bool) *Resampled {
		r := &Resampled{samples: make(map[Metric]Sample), ofTestSet: make(map[Metric]Doubt)}
		scoring.BySentence = bySentence
		b.addAnswers(r, scoring, outputs)
		return r
	}
	asPairs, asSentences := resample(false), resample(true)
	add := func(r *Resampled, m Metric) {
		all = append(all, statistic{name: m.String(), sample: r.Of(m), doubt: r.Doubt(m)})
	}
	add(asPairs, MicroF1)
	add(asPairs, MacroF1)
	add(asSentences, SemEvalF1)
	add(asSentences, Accuracy)
	return all
}

func TestCoverageOfAnswers(t *testing.T) {
	realdata.Slow(t)
	for i, w := range worlds {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(i), 6))
			population := w.answerStatistics(rng, 100_000, 0)
			for _, size := range []struct{ bags, trials int }{{100, 500}, {400, 400}, {2000, 200}} {
				intervals := make([][]interval, len(population))
				for range size.trials {
					for k, s := range w.answerStatistics(rng, size.bags, 200) {
						low, high := s.sample.Interval()
						intervals[k] = append(intervals[k], interval{low: low, high: high, shown: s.doubt == ""})
					}
				}
				row := []string{fmt.Sprintf("%s, %d", w.name, size.bags)}
				for k, s := range population {
					c := coverageOf(intervals[k], s.sample.Value())
					row = append(row, c.String())
					if !c.sound() {
						t.Errorf("%d bags: %s has the coverage %#v", size.bags, s.name, c)
					}
				}
				t.Logf("| %s |", strings.Join(row, " | "))
			}
		})
	}
}
