package analysis

import (
	"slices"

	"repro/experiments"
	"repro/results"
)

// Group is cells or rows that share a test set and a condition. Those of an Analysis's Groups have all finished.
type Group struct {
	// Source names the data set, and the test set too if the study has several. Title adds the condition.
	Source, Title string
	Cells         []*results.Cell
}

// At returns the group's cells at one θ.
func (g Group) At(theta int) []*results.Cell {
	return slices.DeleteFunc(slices.Clone(g.Cells), func(c *results.Cell) bool { return c.Theta != theta })
}

// Thetas lists the group's values of θ, falling.
func (g Group) Thetas() (thetas []int) {
	for _, c := range g.Cells {
		thetas = append(thetas, c.Theta)
	}
	slices.SortFunc(thetas, func(a, b int) int { return b - a })
	return slices.Compact(thetas)
}

// WithFailed is Groups with the rows that have failed.
func (a *Analysis) WithFailed() []Group { return grouped(a.Spec, a.Rows) }

// grouped sorts cells into groups, in the order in which those first appear.
func grouped(spec *experiments.Spec, cells []*results.Cell) (groups []Group) {
	testSet := func(c *results.Cell) string { return c.Data.TestSet.Fingerprint }
	testSets := make(map[string]bool)
	for _, c := range cells {
		i := slices.IndexFunc(groups, func(g Group) bool {
			return testSet(g.Cells[0]) == testSet(c) && g.Cells[0].Condition == c.Condition
		})
		if i < 0 {
			i = len(groups)
			groups = append(groups, Group{Source: Title(spec)})
		}
		groups[i].Cells = append(groups[i].Cells, c)
		testSets[testSet(c)] = true
	}
	for i := range groups {
		g := &groups[i]
		if len(testSets) > 1 {
			g.Source += ", " + TestSetLabel(g.Cells[0])
		}
		g.Title = g.Source + ConditionLabel(g.Cells[0])
	}
	return groups
}

// finishedGroups drops the cells that have failed, and the groups that have no others.
func finishedGroups(all []Group) (groups []Group) {
	for _, g := range all {
		g.Cells = Finished(g.Cells)
		if len(g.Cells) > 0 {
			groups = append(groups, g)
		}
	}
	return groups
}

// Finished returns a new list of the cells whose jobs did not fail.
func Finished(cells []*results.Cell) []*results.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c *results.Cell) bool { return c.Fit == nil })
}

// Main returns the groups under the first cell's condition, which the paper's tables and figures show.
func (a *Analysis) Main() (main []Group) {
	for _, g := range a.Groups {
		if g.Cells[0].Condition == a.Groups[0].Cells[0].Condition {
			main = append(main, g)
		}
	}
	return main
}

// MainWithFailed is Main with the cells that have failed. If all under the first cell's
// condition have, Main has moved on to another condition, and this has the groups of both.
func (a *Analysis) MainWithFailed() (main []Group) {
	for _, g := range a.WithFailed() {
		condition := g.Cells[0].Condition
		inMain := len(a.Groups) > 0 && condition == a.Groups[0].Cells[0].Condition
		if inMain || condition == a.Cells[0].Condition {
			main = append(main, g)
		}
	}
	return main
}

// TransductiveTwin returns the cell of the group that differs from c only in not being inductive, or nil.
func TransductiveTwin(g Group, c *results.Cell) *results.Cell {
	params := slices.Clone(c.Params)
	at := slices.Index(params, experiments.Setting{Name: c.Model.Inductive, Value: "true"})
	if at < 0 {
		return nil
	}
	params[at].Value = "false"
	for _, twin := range g.At(c.Theta) {
		if twin.Model.Name == c.Model.Name && twin.Rank == c.Rank && slices.Equal(twin.Params, params) {
			return twin
		}
	}
	return nil
}
