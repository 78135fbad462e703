package results

import (
	"errors"
	"fmt"
	"strings"
)

// Comparable returns an error that spells the difference out, unless all the
// cells are scored on the same test bags and gold facts.
func Comparable(cells ...*Cell) error {
	for _, c := range cells {
		testSet := c.Data.TestSet
		for _, r := range []*Result{c.Fit, c.Path} {
			if r != nil && r.TestSet != testSet.Fingerprint {
				return fmt.Errorf("%s was scored on the test set %s, not on %s", c.ID, r.TestSet, testSet.Fingerprint)
			}
		}
		if first := cells[0]; testSet.Fingerprint != first.Data.TestSet.Fingerprint {
			return fmt.Errorf("%s and %s cannot be compared: the test set of the latter has %s",
				first.ID, c.ID, TestSetDifference(first.Data.TestSet, testSet))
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
			const fix = "To draw them together all the same, set mixed_test_sets = true"
			errs = append(errs, fmt.Errorf("%s: %w. %s", panel.Where, err, fix))
		}
	}
	for _, claim := range s.Spec.Claims {
		for _, pair := range s.Spec.Pairs(claim) {
			if err := Comparable(s.Select(pair[:])...); err != nil {
				const fix = "Narrow both sides of the claim with test_negatives"
				errs = append(errs, fmt.Errorf("%s: %w. %s", claim.Where, err, fix))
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
func TestSetDifference(a, b TestSet) string {
	match := matchBags(a, b)
	more, fewer := match.onlyB, match.onlyA
	var parts []string
	say := func(n int, format string) {
		if n == 1 {
			format = strings.Replace(format, "bags", "bag", 1)
		}
		if n > 0 {
			parts = append(parts, fmt.Sprintf(format, n))
		}
	}
	say(more.negative, "%d more NA bags")
	say(fewer.negative, "%d fewer NA bags")
	say(more.positive, "%d more bags with a relation")
	say(fewer.positive, "%d fewer bags with a relation")
	say(match.relabelled, "%d bags with other gold facts")
	say(match.otherFeatures(a, b), "%d bags with other features")
	if len(parts) == 0 {
		return "the same bags in another order"
	}
	return strings.Join(parts, ", ")
}
