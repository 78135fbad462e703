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
func EstimateRank(folds []*job.Result) *RankEstimate {
	e := &RankEstimate{Folds: folds}
	// Sums of whole numbers are exact, so every CPU rounds alike.
	var sum, squares int
	for _, fold := range folds {
		rank := fold.Steps[fold.Best].Rank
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
