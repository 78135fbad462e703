package experiments

import (
	"cmp"
	"fmt"
	"slices"
)

// absent words what the filters of one item of a selection ask for, but the grid lacks.
func absent(filters []filter, cells, unpublished []Cell) (names []string) {
	var found []Cell
	for _, f := range filters {
		left := keep(unpublished, f.passes)
		for _, c := range left {
			const format = "The rank of %s at θ = %d under [paper]"
			names = append(names, fmt.Sprintf(format, cmp.Or(c.Label, c.Model.Label), c.Theta))
		}
		// Those have been named, so from here on they count as found.
		own := append(keep(cells, f.passes), left...)
		found = append(found, own...)
		if f.labels == nil || len(own) == 0 && f.model.Name != "" {
			names = append(names, lacking(cmp.Or(f.model.Label, "Any model"), own, f.demands())...)
		}
	}
	// A label stands for one model with its parameters, so only the axes are left to ask for.
	onAxes := filter{axes: filters[0].axes}.demands()
	for _, label := range filters[0].labels {
		labelled := keep(found, func(c Cell) bool { return c.Label == label })
		names = append(names, lacking(label, labelled, onAxes)...)
	}
	return slices.Compact(names)
}

// demand is a value that a selection names for an axis or a parameter.
type demand struct {
	text  string
	metBy func(Cell) bool
}

// demands has a list for each axis and each parameter that the filter narrows.
func (f filter) demands() (lists [][]demand) {
	for i, axis := range axes {
		var list []demand
		for _, value := range f.axes[i] {
			list = append(list, demand{
				text:  axis.Key + " = " + axis.value(with(Cell{}, value)),
				metBy: func(c Cell) bool { return !axis.appliesTo(c.Model) || axis.anySelects([]axisValue{value}, c) },
			})
		}
		lists = append(lists, list)
	}
	for i, values := range f.params {
		var list []demand
		for _, value := range values {
			shown := asVaried(Setting{Name: f.model.Params[i].Name, Value: value})
			list = append(list, demand{
				text:  shown.Name + " = " + shown.Value,
				metBy: func(c Cell) bool { return c.Params[i].Value == value },
			})
		}
		lists = append(lists, list)
	}
	return slices.DeleteFunc(lists, func(list []demand) bool { return len(list) == 0 })
}

// lacking words the combinations of a demand from each list that none of the cells meets.
func lacking(name string, cells []Cell, lists [][]demand) (names []string) {
	if len(cells) == 0 {
		return []string{name}
	}
	if len(lists) == 0 {
		return nil
	}
	for _, d := range lists[0] {
		names = append(names, lacking(name+", "+d.text, keep(cells, d.metBy), lists[1:])...)
	}
	return names
}

// keep returns a new list of the cells that pass.
func keep(cells []Cell, passes func(Cell) bool) []Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return !passes(c) })
}
