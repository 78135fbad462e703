package results

import (
	"strings"
	"testing"

	"repro/experiments"
	"repro/internal/job"
	"repro/internal/job/choose"
	"repro/metrics"
	"repro/solver"
)

// pathOf has a step at each of some ranks.
func pathOf(stop solver.Stop, ranks ...int) *Result {
	path := &Result{Stop: string(stop)}
	for i, rank := range ranks {
		path.Steps = append(path.Steps, Step{Number: i + 1, Rank: rank})
	}
	return path
}

func TestOnlyARankFarFromItsTargetHasMissedIt(t *testing.T) {
	for _, test := range []struct {
		target int
		ranks  []int
		want   string
	}{
		{37, []int{39, 37}, ""},
		{37, []int{39, 36}, ""},
		{215, []int{233, 183}, ""},
		{100, []int{110, 75}, ""},
		{2, []int{3, 1}, ""},
		{249, []int{249}, ""},
		{100, []int{110, 74}, "jumps far below its target rank 100; its metrics are those of step 2, at rank 74"},
		{1, []int{2, 0}, "jumps far below"},
		{250, []int{249}, "starts below its target rank 250"},
		{37, []int{39, 38}, "did not reach its target rank 37 (max_steps reached)"},
	} {
		c := Cell{Fit: pathOf(solver.StepLimit, test.ranks...)}
		c.Model.Ranked = true
		c.Rank.Target = test.target
		got := strings.Join(c.RankWarnings(), "\n")
		if c.MissedTarget() != (test.want != "") || !strings.Contains(got, test.want) {
			t.Errorf("the ranks %v for the target %d give %q, want %q", test.ranks, test.target, got, test.want)
		}
	}
}

func TestTheLimitsOfFolds(t *testing.T) {
	// fold has steps at the ranks 40, 30, 20 and 10.
	fold := func(best int, stop solver.Stop, aps ...float64) *Result {
		path := pathOf(stop, 40, 30, 20, 10)
		path.Best = best
		for i, ap := range aps {
			path.Steps[i].Metrics.Set(metrics.AP, ap)
		}
		return path
	}
	const taken = "cv.steps reached"
	for name, test := range map[string]struct {
		fold           *Result
		maxRank, steps int
		want           string
	}{
		"an inner peak":        {fold(1, taken, .1, .4, .3, .2), 0, 4, ""},
		"a peak at the cap":    {fold(1, taken, .1, .4, .3, .2), 30, 4, ""},
		"a tie above the cap":  {fold(1, taken, .4, .4, .3, .2), 30, 4, ""},
		"a converged path":     {fold(3, solver.Converged, .1, .2, .3, .4), 0, 9, ""},
		"a peak above the cap": {fold(2, taken, .1, .4, .3, .2), 29, 4, "1 of 1 folds met cv.max_rank = 29"},
		"a cap out of reach":   {fold(3, taken, .1, .4, .3, .2), 9, 4, "never got down to cv.max_rank = 9"},
		"the end of cv.steps":  {fold(3, taken, .1, .2, .3, .4), 0, 4, "the last of cv.steps = 4"},
		"the end of max_steps": {fold(3, solver.StepLimit, .1, .2, .3, .4), 0, 9, "that max_steps allows"},
	} {
		cv := experiments.CV{Criterion: job.AP, MaxRank: test.maxRank, Steps: test.steps}
		limits := foldLimits([]*Result{test.fold}, choose.BestSteps([]*Result{test.fold}), cv, false)
		if len(limits) != min(1, len(test.want)) || !strings.Contains(strings.Join(limits, ""), test.want) {
			t.Errorf("%s gives %q, want %q", name, limits, test.want)
		}
	}
}

func TestTheStepLimitIsKnownByTheSolversWords(t *testing.T) {
	if stepLimit != string(solver.StepLimit) {
		t.Errorf("the solver says %q, and stored paths say %q", solver.StepLimit, stepLimit)
	}
}
