package experiments

import (
	"slices"

	"repro/experiments/internal/tomltree"
)

// Selection is the cells that a panel or a claim names.
type Selection struct {
	// Cells are positions in Spec.Cells.
	Cells []int `json:"cells"`
	// Absent words what it names, but the grid has no cell for.
	Absent []string `json:"absent,omitempty"`
	// Pinned has those of Cells that it names together with their θ, so that it says nothing of them at another θ.
	Pinned []int `json:"pinned,omitempty"`
}

// selection reads a model's name, a table that narrows the grid by its axes and parameters, or a list
// of those. The unpublished cells are those that the grid has left out for want of the paper's rank.
func (p parser) selection(n *tomltree.Node, unpublished []Cell) Selection {
	var s Selection
	for _, item := range n.Required().SomeItems() {
		filters := p.readFilters(item)
		for _, f := range filters {
			found := f.find(p.Cells)
			s.Cells = append(s.Cells, found...)
			if item.IsTable() && item.Has("theta") {
				s.Pinned = append(s.Pinned, found...)
			}
		}
		s.Absent = append(s.Absent, absent(filters, p.Cells, unpublished)...)
	}
	slices.Sort(s.Cells)
	slices.Sort(s.Pinned)
	s.Cells = slices.Compact(s.Cells)
	s.Pinned = slices.Compact(s.Pinned)
	return s
}

// readFilters returns a filter for each model that an item of a selection names, or one for all models.
func (p parser) readFilters(item *tomltree.Node) (filters []filter) {
	wanted := filter{axes: make(gridValues, len(axes))}
	var models []Model
	if item.IsTable() {
		wanted.labels = readStrings(item.Get("label"))
		models = p.readModels(item.Get("model"))
	} else if m, ok := p.model(item); ok {
		models = []Model{m}
	}

	if models == nil { // any model will do, so the item can name no parameter
		if item.IsTable() {
			wanted.axes = readGridValues(item, Model{}, wanted.axes)
		}
		return []filter{wanted}
	}
	for _, m := range models {
		wanted.model = m
		if item.IsTable() {
			wanted.axes = readGridValues(item, m, make(gridValues, len(axes)))
			wanted.params = readParamValues(item, m, make(paramValues, len(m.Params)))
		}
		filters = append(filters, wanted)
	}
	return filters
}

// filter is one item of a selection. Whatever it leaves empty allows any value.
type filter struct {
	model  Model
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
	if f.model.Name != "" && f.model.Name != cell.Model.Name || !allows(f.labels, cell.Label) {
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
			Cells:         p.selection(n.Get("cells"), nil).Cells,
			MixedTestSets: n.Get("mixed_test_sets").Bool(false),
			Where:         n.Where(),
		})
	}
}
