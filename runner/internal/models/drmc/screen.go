package drmc

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"repro/internal/job"
	"repro/metrics"
	"repro/solver"
)

// A screened path is quicker than the engine's own, and its scores differ from those by about 1e-5 to 1e-3. It
// stands only where so small a difference cannot have changed which step is best, or that step's rank.

// screenFold returns a fold's result from a screened path, if that can be trusted.
func (w walker) screenFold(ctx context.Context, j job.Job) (result job.Result, ok bool, err error) {
	if j.Judging != nil { // its outputs are kept, and a threshold may be chosen from them
		return result, false, nil
	}
	w.opts.Screen = true
	for {
		walked, err := w.walkFold(ctx, j)
		if errors.Is(err, solver.ErrUnscreened) {
			return result, false, nil
		}
		if err != nil {
			return result, false, err
		}
		rank, hasRival := rivalRank(j, walked.Result)
		if !hasRival {
			return walked.Result, w.isClear(j, walked), nil
		}
		// Only a few widths are used, so that the folds can share each.
		w.opts.ExactRank = basisFor(max(w.opts.ExactRank+1, rank))
	}
}

// isClear reports whether the best step of a screened path leads all others by more than it can be off.
func (w walker) isClear(j job.Job, walked foldWalk) bool {
	const (
		// The first is twice the largest error of a lead that was seen on NYT'10. No rank was seen to be off.
		leastLead      = 2e-5
		leastClearance = 2e-4
	)
	// The rank of the step before may decide whether cv.max_rank allows that one.
	if slices.Min(walked.clearances[max(0, walked.Best-1):walked.Best+1]) < leastClearance {
		return false
	}
	best := merit(j, walked.Steps[walked.Best])
	lead := max(leastLead*best, 2*w.sensitivity(j.Criterion.Metric(), walked.Outputs))
	for i, step := range walked.Steps {
		if i != walked.Best && merit(j, step) >= best-lead {
			return false
		}
	}
	return true
}

// sensitivity is the most that a criterion moves in a few trials, in which the scores get errors like a screen's.
// It is large if many scores are nearly 0, since errors then decide their order.
func (w walker) sensitivity(criterion metrics.Metric, outputs []metrics.Prediction) (most float64) {
	const trials, relativeError = 3, 3e-5
	var squares float64
	for _, p := range outputs {
		squares += p.Score * p.Score
	}
	spread := relativeError * math.Sqrt(squares/float64(len(outputs)))
	valueOf := func(outputs []metrics.Prediction) float64 {
		value, _ := metrics.Rank(outputs, w.gold).Summary().Get(criterion)
		return value
	}
	plain, moved := valueOf(outputs), slices.Clone(outputs)
	source := new(rand.PCG)
	noise := rand.New(source)
	for trial := range uint64(trials) {
		for i, p := range outputs {
			// The solver keeps ties and zeros exact. So equal scores get equal errors, and zeros none.
			source.Seed(math.Float64bits(p.Score), trial)
			if p.Score != 0 {
				moved[i].Score = p.Score + spread*noise.NormFloat64()
			}
		}
		most = max(most, math.Abs(valueOf(moved)-plain))
	}
	return most
}
