package choose

import (
	"math"

	"repro/internal/job"
)

// RankEstimate is the outcome of cross-validating a rank.
type RankEstimate struct {
	Folds []*job.Result `json:"-"`
	// Ranks has the rank of each fold's best step.
	Ranks []int   `json:"ranks"`
	Mean  float64 `json:"mean"`
	// SD is the sample standard deviation. It is 0 for the one trial on a dev split.
	SD     float64 `json:"sd"`
	Chosen int     `json:"chosen"`
}

// EstimateRank chooses the rounded mean of the folds' best ranks.
func EstimateRank(folds []*job.Result) *RankEstimate { return EstimateAt(folds, BestSteps(folds)) }

// EstimateAt is EstimateRank with the position of each fold's best step given.
func EstimateAt(folds []*job.Result, best []int) *RankEstimate {
	e := &RankEstimate{Folds: folds}
	// Sums of whole numbers are exact, so every CPU rounds alike.
	var sum, squares int
	for i, fold := range folds {
		rank := fold.Steps[best[i]].Rank
		e.Ranks = append(e.Ranks, rank)
		sum += rank
		squares += rank * rank
	}
	n := len(folds)
	e.Mean = float64(sum) / float64(n)
	// The sample variance is (n·Σr² − (Σr)²) / (n·(n − 1)).
	e.SD = math.Sqrt(float64(n*squares-sum*sum) / float64(n*max(1, n-1)))
	e.Chosen = max(1, int(math.Round(e.Mean)))
	return e
}

// BestSteps returns the position of each fold's best step, by the criterion for which it was run.
func BestSteps(folds []*job.Result) (best []int) {
	for _, fold := range folds {
		best = append(best, fold.Best)
	}
	return best
}

// BestStepsBy is BestSteps for another criterion. It fails if the folds' steps lack that one.
func BestStepsBy(folds []*job.Result, cv CV) (best []int, ok bool) {
	for _, fold := range folds {
		step, ok := bestStep(fold.Steps, cv)
		if !ok {
			return nil, false
		}
		best = append(best, step)
	}
	return best, len(best) > 0
}

// bestStep returns the position of the first step with the highest criterion, among those that MaxRank allows.
func bestStep(steps []job.Step, cv CV) (best int, ok bool) {
	var highest float64
	for i, step := range steps {
		value, has := step.Metrics.Get(cv.Criterion.Metric())
		allowed := cv.MaxRank == 0 || step.Rank <= cv.MaxRank
		if has && allowed && (!ok || value > highest) {
			best, highest, ok = i, value, true
		}
	}
	return best, ok
}
