package experiments

import (
	"slices"

	"repro/experiments/internal/tomltree"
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
		p.addToSelection(&s, item)
	}
	slices.Sort(s.Cells)
	s.Cells = slices.Compact(s.Cells)
	return s
}

func (p parser) addToSelection(s *Selection, item *tomltree.Node) {
	wanted := filter{axes: make(gridValues, len(axes))}
	var models []Model
	if item.IsTable() {
		wanted.labels = readStrings(item.Get("label"))
		models = p.readModels(item.Get("model"))
		wanted.axes = readGridValues(item, wanted.axes)
	} else if m, ok := p.model(item); ok {
		models = []Model{m}
	}

	if models == nil { // any model will do, so the item can name no parameter
		s.Cells = append(s.Cells, wanted.find(p.Cells)...)
		for _, label := range wanted.labels {
			if !slices.ContainsFunc(p.Cells, func(c Cell) bool { return c.Label == label }) {
				s.Absent = append(s.Absent, label)
			}
		}
	}
	for _, m := range models {
		wanted.model = m.Name
		if item.IsTable() {
			wanted.params = readParamValues(item, m, make(paramValues, len(m.Params)))
		}
		found := wanted.find(p.Cells)
		if len(found) == 0 {
			s.Absent = append(s.Absent, m.Label)
		}
		s.Cells = append(s.Cells, found...)
	}
}

// filter is one item of a selection. Whatever it leaves empty allows any value.
type filter struct {
	model  string
	labels []string
	axes   gridValues
	params paramValues
}

// find returns the positions of the cells that pass.
func (f filter) find(cells []Cell) (positions []int) {
	for i, cell := range cells {
		if f.passes(cell) {
			positions = append(positions, i)
		}
	}
	return positions
}

func (f filter) passes(cell Cell) bool {
	if f.model != "" && f.model != cell.Model.Name || !allows(f.labels, cell.Label) {
		return false
	}
	for i, values := range f.params {
		if !allows(values, cell.Params[i].Value) {
			return false
		}
	}
	for i, axis := range axes {
		if f.axes[i] != nil && axis.appliesTo(cell.Model) && !axis.anySelects(f.axes[i], cell) {
			return false
		}
	}
	return true
}

func allows(values []string, value string) bool {
	return values == nil || slices.Contains(values, value)
}

// anySelects reports whether one of the values, as a selection means them, is the cell's.
func (a Axis) anySelects(values []axisValue, cell Cell) bool {
	return slices.ContainsFunc(values, func(value axisValue) bool {
		wanted := with(cell, value)
		if a.selects != nil {
			return a.selects(wanted, cell)
		}
		return a.value(wanted) == a.value(cell)
	})
}

func (p parser) readPanels() {
	for _, n := range p.root.Get("panels").Items() {
		p.Panels = append(p.Panels, Panel{
			Title:         n.Get("title").Required().String(""),
			Cells:         p.selection(n.Get("cells")).Cells,
			MixedTestSets: n.Get("mixed_test_sets").Bool(false),
			Where:         n.Where(),
		})
	}
}
