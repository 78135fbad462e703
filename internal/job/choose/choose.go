// Package choose settles what a cell leaves open: its rank, and parameters such as
// { cv = [0.1, 1] }. It says which trials to run, and decides from their results. A trial
// is scored on bags that are held out of the training split, so no test label has a say.
package choose

import (
	"fmt"

	"repro/internal/job"
)

// Search is the choice that one cell needs, which may be none.
//
// Its methods take a template: a job of the cell, from which the new jobs get
// their model, θ, seed, condition, data and code.
type Search struct {
	CV CV
	// Open names the parameters to choose, and Candidates has every full set of parameters.
	Open       []string
	Candidates [][]job.Setting
	// Rank is the given rank, which is 0 if the model has none or if the folds estimate it.
	Rank         int
	EstimateRank bool
}

// CV has the settings under [cv] in a spec.
type CV struct {
	Folds     int
	Criterion job.Criterion
	Steps     int
	MaxRank   int
}

func (s Search) needed() bool { return s.EstimateRank || len(s.Open) > 0 }

// Check returns an error if the data is too small for the trials.
func (s Search) Check(data *job.Data) error {
	if s.needed() && data.Train.Bags < s.CV.Folds {
		return fmt.Errorf("cv.folds is %d, but there are only %d training bags", s.CV.Folds, data.Train.Bags)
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
	trial.Folds = s.CV.Folds
	trial.Rank = s.Rank
	if s.EstimateRank {
		trial.Criterion = s.CV.Criterion
		trial.Steps = s.CV.Steps
		trial.MaxRank = s.CV.MaxRank
	}
	for _, params := range s.Candidates {
		trial.Params = params
		for fold := range s.CV.Folds {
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
	return Decision{Params: s.Candidates[0], Rank: s.Rank}
}

// Decide takes the results of the Trials, in their order. It chooses the
// parameters first, and then the rank from the folds of those.
func (s Search) Decide(trials []*job.Result) Decision {
	foldsOf := func(candidate int) []*job.Result {
		return trials[candidate*s.CV.Folds : (candidate+1)*s.CV.Folds]
	}
	decision := s.Provisional()
	chosen := 0
	if len(s.Open) > 0 {
		decision.Choice = new(Choice)
		for i, params := range s.Candidates {
			decision.Choice.Add(params, s.Open, foldsOf(i), s.CV.Criterion.Metric())
		}
		chosen = decision.Choice.Chosen
		decision.Params = s.Candidates[chosen]
	}
	if s.EstimateRank {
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
	template.Steps = s.CV.Steps
	return template
}
