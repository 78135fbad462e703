package experiments

import (
	"slices"

	"repro/experiments/internal/tomltree"
	"repro/internal/job"
)

// Selection is the cells that a panel or a claim names.
type Selection struct {
	// Cells are positions in Spec.Cells.
	Cells []int `json:"cells"`
	// Absent has the models that it names, but for which the grid has no such cell.
	Absent []string `json:"absent,omitempty"`
}

// selection reads a model's name, a table that narrows the grid by its axes
// and parameters, or a list of those.
func (p parser) selection(n *tomltree.Node) Selection {
	var s Selection
	for _, item := range n.Required().SomeItems() {
		var (
			a      axes
			labels []string
		)
		if item.IsTable() {
			labels = readStrings(item.Get("label"))
			a = p.readAxes(item, axes{})
		} else if m, ok := p.model(item); ok {
			a.models = []Model{m}
		}
		named := a.models != nil
		if !named {
			a.models = p.models
		}
		for _, m := range a.models {
			params := make(paramAxes, len(m.Params))
			if named && item.IsTable() {
				params = readParamAxes(item, m, params)
			}
			found := false
			for i, cell := range p.Cells {
				if cell.Model.Name == m.Name && a.has(cell) && params.have(cell.Params) && allows(labels, cell.Label) {
					s.Cells, found = append(s.Cells, i), true
				}
			}
			if named && !found {
				s.Absent = append(s.Absent, m.Label)
			}
		}
		for _, label := range labels {
			if !named && !slices.ContainsFunc(p.Cells, func(c Cell) bool { return c.Label == label }) {
				s.Absent = append(s.Absent, label)
			}
		}
	}
	slices.Sort(s.Cells)
	s.Cells = slices.Compact(s.Cells)
	return s
}

// has reports whether a cell lies on the axes. An empty axis allows any value.
func (a axes) has(c Cell) bool {
	onRank := func(r Rank) bool {
		return r.Estimated && c.Rank.Estimated || r.Paper && c.Rank.Paper || r.Target > 0 && r.Target == c.Rank.Target
	}
	return allows(a.thetas, c.Theta) && allows(a.testNegatives, c.TestNegatives) &&
		allows(a.trainShares, c.Condition.TrainShare) && allows(a.labelsRemoved, c.Condition.LabelsRemoved) &&
		(!c.Model.Ranked || a.ranks == nil || slices.ContainsFunc(a.ranks, onRank))
}

func (a paramAxes) have(params []job.Setting) bool {
	for i, setting := range params {
		if !allows(a[i], setting.Value) {
			return false
		}
	}
	return true
}

func allows[T comparable](axis []T, value T) bool { return axis == nil || slices.Contains(axis, value) }

func (p parser) readPanels() {
	for _, n := range p.root.Get("panels").Items() {
		p.Panels = append(p.Panels, Panel{
			Title: n.Get("title").Required().String(""), Cells: p.selection(n.Get("cells")).Cells,
			MixedTestSets: n.Get("mixed_test_sets").Bool(false), Where: n.Where(),
		})
	}
}
