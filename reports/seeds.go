package reports

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"repro/reports/internal/analysis"
	"repro/results"
)

const howSeedsCount = "Intervals and tests of a mean over seeds allow for two kinds of luck: which bags are in the " +
	"test set (by a bootstrap), and which seeds were run (by the spread between them, with Student's t)."

// hasMeans reports whether one of some rows is a mean over several runs.
func hasMeans(a *analysis.Analysis, rows []*results.Cell) bool { return len(seedCounts(a, rows)) > 0 }

// judgesMeans reports whether a study has both verdicts and such means.
func judgesMeans(a *analysis.Analysis) bool { return len(a.Verdicts) > 0 && hasMeans(a, a.Rows) }

// seedCounts lists, each once and rising, the numbers of runs of those finished rows that have several.
func seedCounts(a *analysis.Analysis, rows []*results.Cell) (counts []int) {
	for _, row := range analysis.Finished(rows) {
		if n := len(a.Runs(row)); n > 1 {
			counts = append(counts, n)
		}
	}
	slices.Sort(counts)
	return slices.Compact(counts)
}

// ofRuns returns something of each run of a finished row.
func ofRuns[T any](a *analysis.Analysis, row *results.Cell, of func(*results.Cell) T) (values []T) {
	for _, run := range a.Runs(row) {
		values = append(values, of(run))
	}
	return values
}

// meanText writes one value as it is, and several as their mean ± sample standard deviation.
func meanText(verb string, values []float64) string {
	if len(values) == 1 {
		return fmt.Sprintf(verb, values[0])
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return fmt.Sprintf(verb+" ± "+verb, mean, sd)
}

// seedsText lists those of the grid, or is empty.
func seedsText(a *analysis.Analysis) string {
	var seeds []string
	for _, c := range a.Cells {
		if c.Seed == nil {
			continue
		}
		if seed := strconv.FormatInt(*c.Seed, 10); !slices.Contains(seeds, seed) {
			seeds = append(seeds, seed)
		}
	}
	return strings.Join(seeds, ", ")
}

// seedKey marks the rows of one table by their seeds, and then explains the marks that it has given.
type seedKey struct {
	// usual is the highest number of runs of a row. A row with fewer has its number in its mark.
	usual                            int
	hasMean, hasFewer, hasOne, hasNo bool
	failures                         []string
	// onlyWarns leaves out the notes that only explain, and the mark ‡, which says nothing without its note.
	onlyWarns bool
}

func newSeedKey(studies ...*analysis.Analysis) *seedKey {
	k := new(seedKey)
	for _, a := range studies {
		k.usual = slices.Max(append(seedCounts(a, a.Rows), k.usual))
	}
	return k
}

// mark returns what follows a row's label, with its space. It is empty in a study without seeds.
func (k *seedKey) mark(a *analysis.Analysis, row *results.Cell) string {
	runs := a.Runs(row)
	switch {
	case row.Fit == nil:
		k.addFailure(runs)
		return ""
	case a.HasOneSeed(row):
		k.hasOne = true
		return " (1 seed)"
	case len(runs) == 1 && a.HasSeeds() && !k.onlyWarns:
		k.hasNo = true
		return " ‡"
	case len(runs) == 1:
		return ""
	}
	k.hasMean = true
	if len(runs) < k.usual {
		k.hasFewer = true
		return fmt.Sprintf(" (%d seeds)", len(runs))
	}
	return ""
}

// addFailure tells of a row that counts as failed though some of its runs have finished.
func (k *seedKey) addFailure(runs []*results.Cell) {
	lost := slices.DeleteFunc(slices.Clone(runs), func(c *results.Cell) bool { return c.Fit != nil })
	if len(lost) > 0 && len(lost) < len(runs) {
		const format = "%s: %d of %d seeds failed (seed=%s). The mean of the others would favour the lucky ones."
		k.failures = append(k.failures, fmt.Sprintf(format, runs[0].GroupID(), len(lost), len(runs), analysis.SeedList(lost)))
	}
}

// notes suits a table of means.
func (k *seedKey) notes() (notes []string) {
	if k.hasMean && !k.onlyWarns {
		note := fmt.Sprintf("Values are the mean ± sample standard deviation over %d seeds", k.usual)
		if k.hasFewer {
			note += ", unless another number is given"
		}
		notes = append(notes, note+".")
	}
	return append(notes, k.markNotes()...)
}

// markNotes is notes without that on the means.
func (k *seedKey) markNotes() (notes []string) {
	if k.hasNo {
		notes = append(notes, "‡ does not depend on the seed, so it has one result and no standard deviation.")
	}
	if k.hasOne {
		notes = append(notes, "1 seed: how much another seed would change is unknown, and no interval covers it.")
	}
	return append(notes, k.failures...)
}

// intervalNotes is for a table that also has intervals.
func (k *seedKey) intervalNotes() []string {
	if k.hasMean {
		return []string{howSeedsCount}
	}
	return nil
}
