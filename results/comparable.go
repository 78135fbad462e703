package results

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"repro/internal/job"
)

// Comparable returns an error that spells the difference out, unless all the
// cells are scored on the same test bags and gold facts.
func Comparable(cells ...*Cell) error {
	for _, c := range cells {
		for _, r := range []*job.Result{c.Fit, c.Path} {
			if r != nil && r.TestSet != c.Data.TestSet.Fingerprint {
				return fmt.Errorf("%s was scored on the test set %s, not on %s", c.ID, r.TestSet, c.Data.TestSet.Fingerprint)
			}
		}
		if first := cells[0]; c.Data.TestSet.Fingerprint != first.Data.TestSet.Fingerprint {
			return fmt.Errorf("%s and %s cannot be compared: the test set of the latter has %s",
				first.ID, c.ID, TestSetDifference(first.Data.TestSet, c.Data.TestSet))
		}
	}
	return nil
}

// CheckComparisons refuses the panels and claims that would compare across
// test sets. It needs no results, so it can run before any work.
func (s *Study) CheckComparisons() error {
	var errs []error
	for _, panel := range s.Spec.Panels {
		if err := Comparable(s.Select(panel.Cells)...); err != nil && !panel.MixedTestSets {
			errs = append(errs, fmt.Errorf("%s: %w. To draw them together all the same, set mixed_test_sets = true", panel.Where, err))
		}
	}
	for _, claim := range s.Spec.Claims {
		for _, pair := range s.Spec.Pairs(claim) {
			if err := Comparable(s.Select(pair[:])...); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w. Narrow both sides of the claim with test_negatives", claim.Where, err))
				break
			}
		}
	}
	return errors.Join(errs...)
}

// Select returns the cells at some positions.
func (s *Study) Select(positions []int) []*Cell {
	cells := make([]*Cell, len(positions))
	for k, i := range positions {
		cells[k] = s.Cells[i]
	}
	return cells
}

// TestSetDifference words what b has that a has not, as in "617 more NA bags".
func TestSetDifference(a, b job.TestSet) string {
	// Bags are matched by content and gold facts, and those left over by content alone.
	unmatched := make(map[uint64][]string)
	gold := func(t job.TestSet, bag int) string { return strings.Join(t.GoldNames(bag), "\x00") }
	for bag, content := range a.Contents {
		unmatched[content] = append(unmatched[content], gold(a, bag))
	}
	var extra []int
	for bag, content := range b.Contents {
		if i := slices.Index(unmatched[content], gold(b, bag)); i >= 0 {
			unmatched[content] = slices.Delete(unmatched[content], i, i+1)
		} else {
			extra = append(extra, bag)
		}
	}
	var relabelled int
	more, fewer := make(map[bool]int), make(map[bool]int) // by whether the bag is NA
	for _, bag := range extra {
		if rest := unmatched[b.Contents[bag]]; len(rest) > 0 {
			unmatched[b.Contents[bag]] = rest[1:]
			relabelled++
		} else {
			more[len(b.Gold[bag]) == 0]++
		}
	}
	for _, rest := range unmatched {
		for _, facts := range rest {
			fewer[facts == ""]++
		}
	}
	var parts []string
	say := func(n int, format string) {
		if n == 1 {
			format = strings.Replace(format, "bags", "bag", 1)
		}
		if n > 0 {
			parts = append(parts, fmt.Sprintf(format, n))
		}
	}
	say(more[true], "%d more NA bags")
	say(fewer[true], "%d fewer NA bags")
	say(more[false], "%d more bags with a relation")
	say(fewer[false], "%d fewer bags with a relation")
	say(relabelled, "%d bags with other gold facts")
	if len(parts) == 0 {
		return "the same bags in another order"
	}
	return strings.Join(parts, ", ")
}
