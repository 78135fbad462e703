package analysis

import (
	"fmt"
	"slices"

	"repro/dataset"
	"repro/experiments"
	"repro/results"
)

const notInGrid, remedy = "not in this grid", "; add it, or narrow the claim"

// gaps returns an untested part for each cell that a claim covers but has no result for, so that it cannot hold.
func (a *Analysis) gaps(claim experiments.Claim) (gaps []Evidence) {
	for _, c := range a.Select(slices.Concat(claim.Cells.Cells, claim.Others.Cells)) {
		if c.Fit == nil {
			gaps = append(gaps, untested(c.ID, "its job failed"))
		}
	}
	// One missing cell can show in all three ways below, so only the first way that finds any is listed.
	for _, find := range []func(experiments.Claim) []Evidence{namedButAbsent, a.holes, a.unpaired} {
		if found := find(claim); len(found) > 0 {
			return append(gaps, found...)
		}
	}
	return gaps
}

func namedButAbsent(claim experiments.Claim) (gaps []Evidence) {
	for _, name := range slices.Concat(claim.Cells.Absent, claim.Others.Absent) {
		gaps = append(gaps, untested(name, "not in this spec"+remedy))
	}
	return gaps
}

// unpaired finds the cells of a beats claim that are set against none of its others.
func (a *Analysis) unpaired(claim experiments.Claim) (gaps []Evidence) {
	if claim.Kind != experiments.Beats {
		return nil
	}
	paired := make(map[*results.Cell]bool)
	for _, p := range a.claimPairs(claim) {
		paired[p[0]] = true
	}
	for _, row := range a.RowsOf(claim.Cells.Cells) {
		if !paired[row] {
			gaps = append(gaps, untested(row.ID, "none of the claim's others has its θ and its training bags"))
		}
	}
	return gaps
}

// place is what two cells must share for a claim to pair them.
type place struct {
	theta     int
	condition dataset.Condition
}

func placeOf(c *results.Cell) place { return place{c.Theta, c.Condition} }

// holes finds the models of a claim that the grid lacks at a place where the claim has other cells.
//
// Say that "mine beats logistic", and that the grid has mine at θ = 1 and logistic at θ = 1 and 5. The only pair is
// at θ = 1, so the claim would hold though mine never ran at θ = 5. That cell is a hole.
func (a *Analysis) holes(claim experiments.Claim) []Evidence {
	cells, others := a.Select(claim.Cells.Cells), a.Select(claim.Others.Cells)
	shared := keep(others, func(other *results.Cell) bool {
		return slices.ContainsFunc(cells, func(c *results.Cell) bool { return c != other && placeOf(c) == placeOf(other) })
	})
	if len(shared) == 0 { // the claim has one side, or it sets one place against another
		return slices.Concat(a.holesOf(claim.Cells, cells), a.holesOf(claim.Others, others))
	}
	// That a rival was also trained on poorer data does not extend the claim to such data.
	span := slices.Concat(cells, keep(others, func(other *results.Cell) bool {
		return slices.ContainsFunc(cells, func(c *results.Cell) bool { return c.Condition == other.Condition })
	}))
	return slices.Concat(a.holesOf(claim.Cells, span), a.holesOf(claim.Others, span))
}

// holesOf checks that each model of one side of a claim is at the place of each cell of the span.
//
// With a span at θ = 1 and 5, and mine only at θ = 1, the side "mine" has a hole at θ = 5.
// The side { model = "mine", theta = 1 } has none: it is pinned, and says nothing of another θ.
func (a *Analysis) holesOf(side experiments.Selection, span []*results.Cell) (gaps []Evidence) {
	var free []*results.Cell
	for _, i := range side.Cells {
		if !slices.Contains(side.Pinned, i) {
			free = append(free, a.Cells[i])
		}
	}
	for _, model := range modelsOf(a.Select(side.Cells)) {
		isPinned := !slices.ContainsFunc(model.cells, func(c *results.Cell) bool { return slices.Contains(free, c) })
		wanted := span
		if a.Origin != nil && a.Origin.FirstRelease {
			wanted = slices.Concat(span, a.unpublished(model))
		}
		seen := make(map[place]bool)
		for _, at := range wanted {
			atTheta := func(c *results.Cell) bool { return c.Theta == at.Theta }
			leftOut := isPinned && !slices.ContainsFunc(model.cells, atTheta)
			if !seen[placeOf(at)] && !leftOut && !a.hasAt(model, placeOf(at)) {
				name := fmt.Sprintf("%s at θ = %d%s", seriesName(model.cells[:1]), at.Theta, ConditionLabel(at))
				gaps = append(gaps, untested(name, notInGrid+remedy))
			}
			seen[placeOf(at)] = true
		}
	}
	return gaps
}

// selected is the cells of one model in one side of a claim.
type selected struct {
	name  string
	cells []*results.Cell
}

// modelsOf groups cells by their model, so that a variant which was tried at one θ is not missed at the others.
// The paper's ranks form a group of their own, and so does a label, unless the model is there without one too.
func modelsOf(cells []*results.Cell) (models []selected) {
	unlabelled := make(map[string]bool)
	for _, c := range cells {
		unlabelled[c.Model.Name] = unlabelled[c.Model.Name] || c.Label == ""
	}
	for _, c := range cells {
		name := c.Label
		if unlabelled[c.Model.Name] {
			name = c.Model.Label
		}
		if c.Rank.Paper {
			name += ", the paper's rank"
		}
		i := slices.IndexFunc(models, func(s selected) bool { return s.name == name })
		if i < 0 {
			i = len(models)
			models = append(models, selected{name: name})
		}
		models[i].cells = append(models[i].cells, c)
	}
	return models
}

// hasAt reports whether the grid has the model at a place. If the claim does not select that cell, it means not to.
func (a *Analysis) hasAt(model selected, at place) bool {
	return slices.ContainsFunc(a.Cells, func(c *results.Cell) bool { return placeOf(c) == at && model.includesLike(c) })
}

// includesLike reports whether the model has a cell that differs from c in no more than its place.
func (s selected) includesLike(c *results.Cell) bool {
	return slices.ContainsFunc(s.cells, func(own *results.Cell) bool {
		return sameSettings(own, c) && (sameTarget(own, c) || own.Rank.Paper && c.Rank.Paper)
	})
}

// unpublished serves runs of the first release, which did not record the cells that rank = "paper" had dropped.
// If a claim selects a model at every θ that has the paper's rank, it is taken to mean the grid's other θ too.
// The result has a cell of the grid for each of those places.
func (a *Analysis) unpublished(model selected) []*results.Cell {
	first := model.cells[0]
	passedOver := func(c *results.Cell) bool {
		return c.Rank.Paper && c.Condition == first.Condition && model.includesLike(c) && !slices.Contains(model.cells, c)
	}
	if !first.Rank.Paper || slices.ContainsFunc(a.Cells, passedOver) {
		return nil
	}
	return keep(a.Cells, func(c *results.Cell) bool {
		_, isPublished := a.Spec.Paper.Rank(first.Model.Name, c.Theta)
		return !isPublished && c.Condition == first.Condition
	})
}
