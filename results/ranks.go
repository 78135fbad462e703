package results

import (
	"fmt"
	"slices"

	"repro/experiments"
	"repro/metrics"
)

// All that is said here follows from the stored steps, so it is also known of the runs of earlier versions.

// MissedTarget reports whether a cell's results are those of another rank than its Target. A path lowers
// the rank in jumps, so it is normal to stop a little below the target, and that does not count.
func (c *Cell) MissedTarget() bool { return c.targetWarning() != "" }

// Limited reports whether cv.max_rank, or the end of a path, has kept some of a cell's folds from their best rank.
func (c *Cell) Limited() bool { return len(c.limits) > 0 }

// RankWarnings says why a cell is Limited or has MissedTarget. Each warning follows the cell's name and a colon.
func (c *Cell) RankWarnings() []string {
	warnings := slices.Clone(c.limits)
	if warning := c.targetWarning(); warning != "" {
		warnings = append(warnings, warning)
	}
	return warnings
}

// targetWarning is empty if the cell has no path, or if that has stopped near its target.
func (c *Cell) targetWarning() string {
	if c.Fit == nil || !c.Model.Ranked {
		return ""
	}
	target, last := c.Target(), c.Reached()
	var what string
	switch {
	case last.Rank > target:
		what = fmt.Sprintf("it did not reach its target rank %d (%s)", target, c.Fit.Stop)
	case last.Rank < target && last.Number == 1:
		what = fmt.Sprintf("its path starts below its target rank %d", target)
	case farBelow(last.Rank, target):
		what = fmt.Sprintf("its path jumps far below its target rank %d", target)
	default:
		return ""
	}
	return fmt.Sprintf("%s; its metrics are those of step %d, at rank %d", what, last.Number, last.Rank)
}

// farBelow reports whether a rank is less than three quarters of its target. With the paper's settings, a
// step lowers the rank by up to about a fifth. One less than the target is never far, unless nothing is left.
func farBelow(rank, target int) bool {
	return rank == 0 || 4*rank < 3*target && rank < target-1
}

// stepLimit is the Stop that is stored for a path which has taken max_steps.
const stepLimit = "max_steps reached"

// foldLimits words each setting that has kept some of the folds from their best rank.
// It takes the position of the step that each has chosen.
func foldLimits(folds []*Result, best []int, cv experiments.CV, onDev bool) (limits []string) {
	var aboveCap, atCap, atCVSteps, atMaxSteps int
	for i, fold := range folds {
		if cv.MaxRank > 0 && fold.Steps[best[i]].Rank > cv.MaxRank {
			aboveCap++
			continue
		}
		if cv.MaxRank > 0 && betterAbove(fold.Steps, best[i], cv.MaxRank, cv.Criterion.Metric()) {
			atCap++
		}
		// A fold that has converged has no better step to come.
		bestIsLast := best[i] == len(fold.Steps)-1
		if bestIsLast && len(fold.Steps) == cv.Steps {
			atCVSteps++
		} else if bestIsLast && fold.Stop == stepLimit {
			atMaxSteps++
		}
	}
	say := func(count int, format string, args ...any) {
		subject := fmt.Sprintf("%d of %d folds ", count, len(folds))
		if onDev {
			subject = "the path on the dev split "
		}
		if count > 0 {
			limits = append(limits, subject+fmt.Sprintf(format, args...))
		}
	}
	say(aboveCap, "never got down to cv.max_rank = %d, and gave the lowest rank, not the best; "+
		"raise cv.max_rank, or allow more steps with cv.steps and max_steps", cv.MaxRank)
	say(atCap, "met cv.max_rank = %d, and did better at a higher rank; raise it for a free choice", cv.MaxRank)
	say(atCVSteps, "did best at the last of cv.steps = %d; raise it, since a lower rank may be better", cv.Steps)
	say(atMaxSteps, "did best at the last step that max_steps allows; raise it, since a lower rank may be better")
	return limits
}

// betterAbove reports whether a step above some rank has a higher criterion than the step that the fold chose.
func betterAbove(steps []Step, best, rank int, criterion metrics.Metric) bool {
	chosen, _ := steps[best].Metrics.Get(criterion)
	return slices.ContainsFunc(steps, func(s Step) bool {
		value, _ := s.Metrics.Get(criterion)
		return s.Rank > rank && value > chosen
	})
}
