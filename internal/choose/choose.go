// Package choose settles what a cell leaves open: its rank, and parameters such as
// { cv = [0.1, 1] }. It says which trials to run, and decides from their results. A trial
// is scored on bags that are held out of the training split, so no test label has a say.
package choose

import (
	"fmt"

	"repro/experiments"
	"repro/internal/job"
)

// Search is the choice that one cell needs, which may be none.
//
// Its methods take a template: a job of the cell, from which the new jobs get
// their model, θ, seed, condition, data and code.
type Search struct {
	cell experiments.Cell
	cv   experiments.CV
	// open names the parameters to choose, and candidates has every full set of parameters.
	open       []string
	candidates [][]job.Setting
}

// New returns a cell's search.
func New(cell experiments.Cell, cv experiments.CV) Search {
	return Search{cell: cell, cv: cv, open: cell.Open(), candidates: cell.Candidates()}
}

func (s Search) needed() bool { return s.cell.Rank.Estimated || len(s.open) > 0 }

// Check returns an error if the data is too small for the trials.
func (s Search) Check(data *job.Data) error {
	if s.needed() && data.Train.Bags < s.cv.Folds {
		return fmt.Errorf("cv.folds is %d, but there are only %d training bags", s.cv.Folds, data.Train.Bags)
	}
	return nil
}

// Trials lists the jobs that Decide needs: the folds of each candidate in turn.
func (s Search) Trials(template job.Job) (trials []job.Job) {
	if !s.needed() {
		return nil
	}
	trial := template
	trial.Kind = job.Fold
	trial.Test = "" // so a fold keeps its key when the test split changes
	trial.Folds = s.cv.Folds
	trial.Rank = s.cell.Rank.Target
	if s.cell.Rank.Estimated {
		trial.Criterion = s.cv.Criterion
		trial.Steps = s.cv.Steps
		trial.MaxRank = s.cv.MaxRank
	}
	for _, params := range s.candidates {
		trial.Params = params
		for fold := range s.cv.Folds {
			trial.Fold = fold + 1
			trials = append(trials, trial)
		}
	}
	return trials
}

// Decision has the parameters and the rank with which a cell is fitted.
type Decision struct {
	Params []job.Setting
	Rank   int
	// Choice is set if the trials chose parameters, and Estimate if they chose the rank.
	Choice   *Choice
	Estimate *RankEstimate
}

// Provisional returns what stands for the decision until the trials are in: the first candidate at the given rank.
func (s Search) Provisional() Decision {
	return Decision{Params: s.candidates[0], Rank: s.cell.Rank.Target}
}

// Decide takes the results of the Trials, in their order. It chooses the
// parameters first, and then the rank from the folds of those.
func (s Search) Decide(trials []*job.Result) Decision {
	foldsOf := func(candidate int) []*job.Result {
		return trials[candidate*s.cv.Folds : (candidate+1)*s.cv.Folds]
	}
	decision := s.Provisional()
	chosen := 0
	if len(s.open) > 0 {
		decision.Choice = new(Choice)
		for i, params := range s.candidates {
			decision.Choice.Add(params, s.open, foldsOf(i), s.cv.Criterion.Metric())
		}
		chosen = decision.Choice.Chosen
		decision.Params = s.candidates[chosen]
	}
	if s.cell.Rank.Estimated {
		decision.Estimate = EstimateRank(foldsOf(chosen))
		decision.Rank = decision.Estimate.Chosen
	}
	return decision
}

// Fit returns the job that scores the test bags as decided.
func (s Search) Fit(template job.Job, decision Decision) job.Job {
	template.Kind = job.Fit
	template.Params = decision.Params
	template.Rank = decision.Rank
	return template
}

// Path returns the job that follows a ranked model's whole path on the test bags, with the decided parameters.
func (s Search) Path(template job.Job, decision Decision) job.Job {
	template.Kind = job.Path
	template.Params = decision.Params
	template.Rank = 0
	template.Steps = s.cv.Steps
	return template
}
