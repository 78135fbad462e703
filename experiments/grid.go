package experiments

import (
	"fmt"
	"slices"
	"strings"

	"repro/experiments/internal/tomltree"
)

// maxCells is far above any grid that could be run.
const maxCells = 100_000

// gridValues has the values of each axis, in the order of the table. It has none for an axis that the spec leaves out.
type gridValues [][]axisValue

// paramValues has the values of each of a model's parameters.
type paramValues [][]string

func (p parser) readCells() {
	unpublished := p.expand()
	for _, c := range unpublished {
		p.Unranked = append(p.Unranked, fmt.Sprintf("%s at θ = %d", c.Model.Label, c.Theta))
	}
	slices.Sort(p.Unranked)
	p.Unranked = slices.Compact(p.Unranked)
	if len(p.Cells) == 0 && len(unpublished) > 0 {
		const empty = "paper.ranks has no rank for these models and values of θ, so the grid is empty"
		p.root.Get("grid").Get("rank").Errorf(empty)
	}
}

// unpublishedCells returns the cells that the grid leaves out because the paper has no rank for them.
// The spec does not keep those, so the grid is expanded once more, into a copy of it.
func (p parser) unpublishedCells() []Cell {
	scratch := *p.Spec
	scratch.Cells = nil
	p.Spec = &scratch
	return p.expand()
}

// expand adds the cells of [grid], and then those of each [[include]]. It returns those that it has left out.
func (p parser) expand() (unpublished []Cell) {
	grid := p.root.Get("grid")
	models := p.readModels(grid.Get("model").Required())
	values := readGridValues(grid, Model{}, make(gridValues, len(axes)))
	g := &expansion{parser: p, usualParams: p.readModelTables(), ids: make(map[string]int)}
	for _, m := range models {
		g.add(grid, Cell{Model: m}, values, g.usualParams[m.Name])
	}
	for _, include := range p.root.Get("include").Items() {
		g.addInclude(include, values)
	}
	return g.unpublished
}

// readModels reads a model's name, or a list of them.
func (p parser) readModels(n *tomltree.Node) (models []Model) {
	for _, item := range n.SomeItems() {
		if m, ok := p.model(item); ok {
			models = append(models, m)
		}
	}
	return models
}

// readModelTables returns, by model, the values that [models.X] gives its parameters, or else their defaults.
func (p parser) readModelTables() map[string]paramValues {
	params := make(map[string]paramValues)
	for _, m := range p.models {
		var defaults paramValues
		for _, field := range m.Params {
			defaults = append(defaults, []string{field.Default})
		}
		params[m.Name] = readParamValues(p.root.Get("models").Get(m.Name).Table(), m, defaults)
	}
	return params
}

// readGridValues returns the fallback with the axes that the table names replaced. A repeated value counts once.
// If the table is about a model with a parameter of an axis's name, such as a command's seed, the key means that.
func readGridValues(table *tomltree.Node, m Model, fallback gridValues) gridValues {
	values := slices.Clone(fallback)
	for i, axis := range axes {
		n := table.Get(axis.Key)
		if !n.Exists() || slices.ContainsFunc(m.Params, func(p Param) bool { return p.Name == axis.Key }) {
			continue
		}
		values[i] = nil
		seen := make(map[string]bool)
		for _, item := range n.SomeItems() {
			value := axis.read(item)
			if text := axis.value(with(Cell{}, value)); !seen[text] {
				seen[text] = true
				values[i] = append(values[i], value)
			}
		}
	}
	return values
}

func with(cell Cell, value axisValue) Cell {
	value(&cell)
	return cell
}

func readParamValues(table *tomltree.Node, m Model, fallback paramValues) paramValues {
	values := make(paramValues, len(m.Params))
	for i, field := range m.Params {
		read := func(n *tomltree.Node) string { return readParam(n, field) }
		values[i] = readDistinct(table.Get(field.Name), fallback[i], read)
	}
	return values
}

// readDistinct reads one value or a list of them. A repeated value counts once.
func readDistinct[T comparable](n *tomltree.Node, fallback []T, read func(*tomltree.Node) T) []T {
	if !n.Exists() {
		return fallback
	}
	var values []T
	seen := make(map[T]bool)
	for _, item := range n.SomeItems() {
		if value := read(item); !seen[value] {
			seen[value] = true
			values = append(values, value)
		}
	}
	return values
}

// expansion appends cells to the spec, each once.
type expansion struct {
	parser
	// usualParams has the values under each model's [models.X].
	usualParams map[string]paramValues
	// ids leads from an id in small letters to its cell, since file systems may ignore case.
	ids map[string]int
	// unpublished has the cells that were left out because the paper has no rank for them.
	unpublished []Cell
}

// addInclude adds the cells of an [[include]], which takes what it leaves out from [grid] and [models.X].
func (g *expansion) addInclude(include *tomltree.Node, grid gridValues) {
	models := g.readModels(include.Get("model").Required())
	if len(models) != 1 {
		include.Skip()
		if len(models) > 1 {
			include.Get("model").Errorf("an include has one model")
		}
		return
	}
	m := models[0]
	values := readGridValues(include, m, grid)
	for _, axis := range axes {
		if n := include.Get(axis.Key); n.Exists() && !axis.appliesTo(m) {
			n.Errorf("%s has no %s", m.Name, axis.Key)
		}
	}
	start := Cell{Model: m, Label: include.Get("label").String("")}
	g.add(include, start, values, readParamValues(include, m, g.usualParams[m.Name]))
}

// add appends a cell like start for every combination of the values. Mistakes are reported at where.
func (g *expansion) add(where *tomltree.Node, start Cell, values gridValues, params paramValues) {
	// The count is a float, since the product of a few long lists may not fit an integer.
	count := 1.0
	for i, axis := range axes {
		if axis.appliesTo(start.Model) {
			count *= float64(max(1, len(values[i])))
		}
	}
	for _, values := range params {
		count *= float64(len(values))
	}
	if count == 0 { // an empty list, which has been reported
		return
	}
	if total := count + float64(len(g.Cells)+len(g.unpublished)); total > maxCells {
		where.Errorf("this makes %.0f cells or more; the limit is %d", total, maxCells)
		return
	}

	cells := g.spreadOverParams(start, params)
	if start.Label != "" && len(cells) > 1 {
		where.Get("label").Errorf("a label stands for one set of parameters, and this include has %d", len(cells))
	}
	for _, cell := range cells {
		if count := countCandidates(cell.Params); count > maxCandidates {
			where.Errorf("the folds would choose among %.0f candidates; the limit is %d", count, maxCandidates)
			return
		}
	}
	// An axis that is spread later varies faster.
	for _, leading := range []bool{false, true} {
		for i, axis := range axes {
			if axis.leads == leading && axis.appliesTo(start.Model) {
				cells = g.spreadOverAxis(cells, axis, values[i])
			}
		}
	}
	for _, cell := range cells {
		g.addCell(where, cell)
	}
}

// spreadOverParams returns a copy of start for every combination of the parameters' values.
// A parameter is among a cell's Varied unless [models.X] gives it this one value.
func (g *expansion) spreadOverParams(start Cell, params paramValues) []Cell {
	usual := g.usualParams[start.Model.Name]
	cells := []Cell{start}
	for i, values := range params {
		var grown []Cell
		for _, cell := range cells {
			for _, value := range values {
				next := cell
				setting := Setting{Name: start.Model.Params[i].Name, Value: value}
				next.Params = append(slices.Clip(cell.Params), setting)
				if !slices.Equal(usual[i], []string{value}) {
					next.Varied = append(slices.Clip(cell.Varied), asVaried(setting))
				}
				grown = append(grown, next)
			}
		}
		cells = grown
	}
	return cells
}

// spreadOverAxis returns a copy of each cell for each value or, without values, the cells at the usual one.
func (g *expansion) spreadOverAxis(cells []Cell, axis Axis, values []axisValue) (grown []Cell) {
	for _, cell := range cells {
		if len(values) == 0 {
			if axis.usual != nil {
				axis.usual(g.Spec, &cell)
			}
			grown = append(grown, cell)
		}
		for _, value := range values {
			grown = append(grown, with(cell, value))
		}
	}
	return grown
}

// addCell looks up the paper's rank, names the cell, and appends it unless the spec has it already.
func (g *expansion) addCell(where *tomltree.Node, cell Cell) {
	published, isPublished := g.Paper.Rank(cell.Model.Name, cell.Theta)
	if cell.Rank.Paper {
		if !isPublished {
			g.unpublished = append(g.unpublished, cell)
			return
		}
		cell.Rank.Target = published.Chosen
	}
	cell.Rank.Paper = isPublished && cell.Rank.Target == published.Chosen
	cell.ID = g.prefix + g.CellID(cell)

	i, taken := g.ids[strings.ToLower(cell.ID)]
	if !taken {
		g.ids[strings.ToLower(cell.ID)] = len(g.Cells)
		g.Cells = append(g.Cells, cell)
		return
	}
	if other := g.Cells[i]; other.Model.Name != cell.Model.Name || !slices.Equal(other.Params, cell.Params) {
		where.Errorf("two different cells would have the id %s; give each an [[include]] with a label of its own",
			cell.ID)
	}
}
