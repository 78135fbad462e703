package runner

import (
	"slices"

	"repro/internal/job"
	"repro/results"
)

// addFolds gives a cell the folds that it needs, for each of its candidates.
func (p *plan) addFolds(c *cellPlan) {
	c.candidates = c.Candidates()
	if !c.Rank.Estimated && c.Open() == nil {
		return
	}
	cv := p.spec.CV
	for _, params := range c.candidates {
		for fold := range cv.Folds {
			j := job.Job{Kind: job.Fold, Params: params, Fold: fold + 1, Folds: cv.Folds, Rank: c.Rank.Target}
			if c.Rank.Estimated {
				j.Criterion, j.Steps, j.MaxRank = cv.Criterion, cv.Steps, cv.MaxRank
			}
			c.folds = append(c.folds, p.cellSlot(c, j))
		}
	}
}

// settle chooses the parameters and the rank of each of the cells whose folds are all in, and gives it its fit.
func (p *plan) settle(cells []*cellPlan) error {
	var added []*slot
	for _, c := range cells {
		if c.fit != nil || slices.ContainsFunc(c.folds, func(s *slot) bool { return s.entry == nil }) {
			continue
		}
		foldsOf := func(candidate int) (folds []*job.Result) {
			for _, fold := range c.folds[candidate*p.spec.CV.Folds:][:p.spec.CV.Folds] {
				folds = append(folds, fold.result())
			}
			return folds
		}
		chosen, rank := 0, c.Rank.Target
		if open := c.Open(); open != nil {
			c.choice = new(results.Choice)
			for i, params := range c.candidates {
				c.choice.Add(params, open, foldsOf(i), p.spec.CV.Criterion.Metric())
			}
			chosen = c.choice.Chosen
		}
		if c.Rank.Estimated {
			c.estimate = results.EstimateRank(foldsOf(chosen))
			rank = c.estimate.Chosen
		}
		c.fit = p.cellSlot(c, job.Job{Kind: job.Fit, Params: c.candidates[chosen], Rank: rank})
		if added = append(added, c.fit); c.Model.Ranked {
			c.path = p.pathSlot(c, c.candidates[chosen])
			added = append(added, c.path)
		}
	}
	return p.lookUp(added)
}

func (p *plan) pathSlot(c *cellPlan, params []job.Setting) *slot {
	return p.cellSlot(c, job.Job{Kind: job.Path, Params: params, Steps: p.spec.CV.Steps})
}

// standIn returns a job like the cell's fit, for as long as the folds have not settled that. It is no part of the plan.
func (p *plan) standIn(c *cellPlan) *slot {
	s := p.newSlot(c, job.Job{Kind: job.Fit, Params: c.candidates[0], Rank: c.Rank.Target})
	s.name = s.String() + p.suffix(c, job.Job{Kind: job.Fit})
	if c.Rank.Estimated {
		s.name = s.String() + " rank cv" + p.suffix(c, job.Job{Kind: job.Fit})
	}
	return s
}
