package metrics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"testing"

	"repro/internal/realdata"
)

// docs/method.md describes these, and has the table that TestCoverage prints.
var worlds = []world{
	{name: "Even", relations: 4, negatives: 0.2, skill: 2},
	{name: "Ties", relations: 4, negatives: 0.2, skill: 2, step: 1.5},
	{name: "Rare", relations: 16, skew: 2, negatives: 0.2, skill: 2.5},
	{name: "Winners", relations: 16, skew: 1, negatives: 0.2, skill: 2.5, step: 0.5, winnersOnly: true},
	{name: "Mostly NA", relations: 4, skew: 1, negatives: 0.8, skill: 2},
	{name: "Easy", relations: 4, negatives: 0.2, skill: 4.5},
}

// interval is what one simulated test set gives for a statistic.
type interval struct {
	value, low, high float64
	shown            bool
}

// coverage counts the test sets that have a statistic, and those in which a report would show its interval.
// Of each kind, it counts those whose interval holds the truth.
type coverage struct{ all, allCovered, shown, shownCovered float64 }

func coverageOf(intervals []interval, truth float64) (c coverage) {
	for _, i := range intervals {
		covered := 0.0
		if i.low <= truth+rounding && truth-rounding <= i.high {
			covered = 1
		}
		c.all++
		c.allCovered += covered
		if i.shown {
			c.shown++
			c.shownCovered += covered
		}
	}
	return c
}

// mostlyWithheld reports whether too few intervals are shown to judge those alone.
func (c coverage) mostlyWithheld() bool { return c.shown < c.all/2 }

// sound also asks that at most 98% of all the intervals cover. That limit is not for the shown
// ones alone, since a doubt that takes the misses away does not make the others too wide.
func (c coverage) sound() bool {
	return c.wideEnough() && (c.mostlyWithheld() || c.allCovered <= 0.98*c.all)
}

// wideEnough asks that at least 90% of the shown intervals cover.
// Where most are withheld, it asks that at most 5% of the test sets get a shown interval that misses.
func (c coverage) wideEnough() bool {
	if c.mostlyWithheld() {
		return c.shown-c.shownCovered <= 0.05*c.all
	}
	return c.shownCovered >= 0.90*c.shown
}

func (c coverage) String() string {
	switch {
	case c.all == 0:
		return "–"
	case c.mostlyWithheld():
		return fmt.Sprintf("(%.0f)", 100*c.allCovered/c.all)
	}
	return fmt.Sprintf("%.0f", 100*c.shownCovered/c.shown)
}

// simulate returns the coverage of each statistic, in the order of those of the population.
func (w world) simulate(rng *rand.Rand, population []statistic, bags, trials int) (all []coverage) {
	const draws = 200
	intervals := make([][]interval, len(population))
	for range trials {
		for k, s := range w.statistics(rng, bags, draws) {
			if !math.IsNaN(s.sample.Value()) {
				low, high := s.interval()
				intervals[k] = append(intervals[k], interval{value: s.sample.Value(), low: low, high: high, shown: s.doubt == ""})
			}
		}
	}
	for k, s := range population {
		truth := s.sample.Value()
		if s.countsOutputs {
			truth = meanValue(intervals[k])
		}
		all = append(all, coverageOf(intervals[k], truth))
	}
	return all
}

func meanValue(intervals []interval) (mean float64) {
	for _, i := range intervals {
		mean += i.value / float64(len(intervals))
	}
	return mean
}

func TestCoverage(t *testing.T) {
	realdata.Slow(t)
	// The live heap is tiny, so at the usual setting collecting garbage takes a third of the time.
	usual := debug.SetGCPercent(800)
	t.Cleanup(func() { debug.SetGCPercent(usual) })
	for i, w := range worlds {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(i), 5))
			population := w.statistics(rng, 100_000, 0)
			for _, size := range []struct{ bags, trials int }{{100, 1000}, {400, 500}, {2000, 300}} {
				row := []string{fmt.Sprintf("%s, %d", w.name, size.bags)}
				for k, c := range w.simulate(rng, population, size.bags, size.trials) {
					row = append(row, c.String())
					if !c.sound() {
						t.Errorf("%d bags: %s has the coverage %#v", size.bags, population[k].name, c)
					}
				}
				t.Logf("| %s |", strings.Join(row, " | "))
			}
		})
	}
}

// Twins are equally good, so the true difference is 0. Their intervals may be too wide, but not too narrow.
func TestCoverageOfTwins(t *testing.T) {
	realdata.Slow(t)
	const trials, draws = 300, 200
	for i, w := range worlds {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(i), 6))
			for _, bags := range []int{100, 400} {
				var intervals [2][]interval
				for range trials {
					for k, s := range w.twinStatistics(rng, bags, draws) {
						low, high := s.interval()
						intervals[k] = append(intervals[k], interval{low: low, high: high, shown: s.doubt == ""})
					}
				}
				ap, maxF1 := coverageOf(intervals[0], 0), coverageOf(intervals[1], 0)
				if !ap.wideEnough() || !maxF1.wideEnough() {
					t.Errorf("%s, %d bags: the coverage is %#v and %#v", w.name, bags, ap, maxF1)
				}
				t.Logf("| %s, %d | %s | %s |", w.name, bags, ap, maxF1)
			}
		})
	}
}
