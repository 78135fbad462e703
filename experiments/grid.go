package experiments

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"repro/internal/job"
	"repro/internal/param"
	"repro/internal/tomltree"
)

// maxCells is far above any grid that could be run.
const maxCells = 100_000

const thetaRange param.Range = "[1,1e9]"

// axisNames are the keys of the grid's own axes, which no parameter can have.
var axisNames = []string{"model", "theta", "rank", "test_negatives"}

// axes are the values whose product is a set of cells.
type axes struct {
	models        []Model
	thetas        []int
	ranks         []Rank
	testNegatives []bool
}

// paramAxes has the values of each of a model's parameters.
type paramAxes [][]string

func (p parser) readCells() {
	grid := p.root.Get("grid")
	grid.Get("model").Required()
	base := p.readAxes(grid, axes{thetas: []int{1}, ranks: []Rank{{Estimated: true}}, testNegatives: []bool{p.Dataset.Negatives.Test}})
	params := make(map[string]paramAxes)
	for _, m := range p.models {
		var defaults paramAxes
		for _, field := range m.Params {
			defaults = append(defaults, []string{field.Default})
		}
		params[m.Name] = readParamAxes(p.root.Get("models").Get(m.Name).Table(), m, defaults)
	}
	g := expansion{parser: p, ids: make(map[string]bool)}
	for _, m := range base.models {
		g.add(grid, m, base, params[m.Name], params[m.Name])
	}
	for _, include := range p.root.Get("include").Items() {
		include.Get("model").Required()
		own := p.readAxes(include, axes{nil, base.thetas, base.ranks, base.testNegatives})
		if len(own.models) != 1 {
			include.Skip()
			if len(own.models) > 1 {
				include.Get("model").Errorf("an include has one model")
			}
			continue
		}
		m := own.models[0]
		if rank := include.Get("rank"); rank.Exists() && !m.Ranked {
			rank.Errorf("%s has no rank", m.Name)
		}
		g.add(include, m, own, readParamAxes(include, m, params[m.Name]), params[m.Name])
	}
	if len(p.Cells) == 0 && len(base.models) > 0 && len(base.ranks) > 0 && !slices.ContainsFunc(base.ranks, func(r Rank) bool { return !r.Paper }) {
		grid.Get("rank").Errorf("paper.ranks has no rank for these models and values of θ, so the grid is empty")
	}
}

// readAxes returns the fallback with the axes that the table names replaced.
func (p parser) readAxes(table *tomltree.Node, fallback axes) axes {
	a := fallback
	if n := table.Get("model"); n.Exists() {
		a.models = nil
		for _, item := range n.SomeItems() {
			if m, ok := p.model(item); ok {
				a.models = append(a.models, m)
			}
		}
	}
	a.thetas = readAxis(table.Get("theta"), a.thetas, func(n *tomltree.Node) int { return n.Int(1, thetaRange) })
	a.ranks = readAxis(table.Get("rank"), a.ranks, readRank)
	a.testNegatives = readAxis(table.Get("test_negatives"), a.testNegatives, readKeep)
	return a
}

func readAxis[T comparable](n *tomltree.Node, fallback []T, read func(*tomltree.Node) T) []T {
	if !n.Exists() {
		return fallback
	}
	var values []T
	seen := make(map[T]bool)
	for _, item := range n.SomeItems() {
		if value := read(item); !seen[value] {
			values, seen[value] = append(values, value), true
		}
	}
	return values
}

func readRank(n *tomltree.Node) Rank {
	if !n.IsString() {
		return Rank{Target: n.Int(1, "[1,1e9]")}
	}
	paper := tomltree.OneOf(n, "cv", "cv", "paper") == "paper"
	return Rank{Estimated: !paper, Paper: paper}
}

func readParamAxes(table *tomltree.Node, m Model, fallback paramAxes) paramAxes {
	values := make(paramAxes, len(m.Params))
	for i, field := range m.Params {
		values[i] = readAxis(table.Get(field.Name), fallback[i], func(n *tomltree.Node) string { return n.Param(field) })
	}
	return values
}

// expansion appends cells to the spec, each once.
type expansion struct {
	parser
	ids map[string]bool
}

// add appends the product of the axes. A cell's id names the parameters in
// which it is not the one value that usual, the model's table, gives.
func (g expansion) add(where *tomltree.Node, m Model, a axes, params, usual paramAxes) {
	if !m.Ranked {
		a.ranks = []Rank{{}}
	}
	count := float64(len(a.thetas)) * float64(len(a.ranks)) * float64(len(a.testNegatives))
	for _, values := range params {
		count *= float64(len(values))
	}
	if count == 0 {
		return
	}
	if count += float64(len(g.Cells)); count > maxCells {
		where.Errorf("this makes %.0f cells or more; the limit is %d", count, maxCells)
		return
	}
	for _, cell := range settings(m, params, usual) {
		for _, cell.TestNegatives = range a.testNegatives {
			for _, cell.Theta = range a.thetas {
				for _, rank := range a.ranks {
					g.addCell(cell, rank)
				}
			}
		}
	}
}

func settings(m Model, params, usual paramAxes) []Cell {
	cells := []Cell{{Model: m}}
	for i, values := range params {
		var grown []Cell
		for _, cell := range cells {
			for _, value := range values {
				next, setting := cell, job.Setting{Name: m.Params[i].Name, Value: value}
				if next.Params = append(slices.Clip(cell.Params), setting); !slices.Equal(usual[i], []string{value}) {
					next.Varied = append(slices.Clip(cell.Varied), setting)
				}
				grown = append(grown, next)
			}
		}
		cells = grown
	}
	return cells
}

func (g expansion) addCell(cell Cell, rank Rank) {
	published, ok := g.Paper.Rank(cell.Model.Name, cell.Theta)
	if rank.Paper {
		if !ok {
			return
		}
		rank.Target = published.Chosen
	}
	rank.Paper = ok && rank.Target == published.Chosen
	cell.Rank = rank

	id := fmt.Sprintf("%s_theta%d", cell.Model.Name, cell.Theta)
	if rank.Estimated {
		id += "_rankcv"
	} else if rank.Target > 0 {
		id += fmt.Sprintf("_rank%d", rank.Target)
	}
	for _, setting := range cell.Varied {
		id += "_" + setting.Name + idOf(setting.Value)
	}
	if cell.TestNegatives != g.Dataset.Negatives.Test {
		id += map[bool]string{true: "_withna", false: "_withoutna"}[cell.TestNegatives]
	}
	if cell.ID = id; !g.ids[id] {
		g.ids[id], g.Cells = true, append(g.Cells, cell)
	}
}

// plainString matches a JSON string that no file system, and no other value, can mistake.
var plainString = regexp.MustCompile(`^"[a-z][a-z0-9.-]{0,29}"$`)

// idOf writes a parameter's value as part of a file's name.
func idOf(value string) string {
	switch {
	case !strings.HasPrefix(value, `"`):
		return strings.ReplaceAll(value, "+", "")
	case plainString.MatchString(value) && value != `"true"` && value != `"false"`:
		return strings.Trim(value, `"`)
	}
	sum := sha256.Sum256([]byte(value))
	return "-" + hex.EncodeToString(sum[:6])
}
