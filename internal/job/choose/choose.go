// Package choose settles what a cell leaves open: its rank, and parameters such as
// { cv = [0.1, 1] }. It says which trials to run, and decides from their results. A trial
// is scored on bags that are held out of the training split, so no test label has a say.
package choose

import (
	"fmt"
	"slices"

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
	choice := s.compare(trials)
	chosen := 0
	if choice != nil {
		chosen = choice.Chosen
	}
	return s.decisionFor(chosen, choice, trials)
}

// Recall returns the decision that led to a past fit, with what its trials say. It takes the parameters and the
// rank from the fit, so it holds even if the rule of its day was another. It fails if the fit is no candidate.
func (s Search) Recall(fit job.Job, trials []*job.Result) (Decision, bool) {
	isFitted := func(params []job.Setting) bool { return slices.Equal(params, fit.Params) }
	chosen := slices.IndexFunc(s.Candidates, isFitted)
	if chosen < 0 {
		return Decision{}, false
	}
	decision := s.decisionFor(chosen, s.compare(trials), trials)
	if decision.Estimate != nil {
		decision.Rank = fit.Rank
		decision.Estimate.Chosen = fit.Rank
	}
	return decision, decision.Rank == fit.Rank
}

// compare scores each candidate on its folds. It returns nil if no parameter is open.
func (s Search) compare(trials []*job.Result) *Choice {
	if len(s.Open) == 0 {
		return nil
	}
	choice := new(Choice)
	for i, params := range s.Candidates {
		choice.Add(params, s.Open, s.foldsOf(i, trials), s.CV.Criterion.Metric())
	}
	return choice
}

func (s Search) decisionFor(candidate int, choice *Choice, trials []*job.Result) Decision {
	decision := Decision{Params: s.Candidates[candidate], Rank: s.Rank, Choice: choice}
	if choice != nil {
		choice.Chosen = candidate
	}
	if s.EstimateRank {
		decision.Estimate = EstimateRank(s.foldsOf(candidate, trials))
		decision.Rank = decision.Estimate.Chosen
	}
	return decision
}

func (s Search) foldsOf(candidate int, trials []*job.Result) []*job.Result {
	return trials[candidate*s.CV.Folds : (candidate+1)*s.CV.Folds]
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
