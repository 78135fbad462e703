package experiments

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"repro/dataset"
	"repro/experiments/internal/tomltree"
	"repro/internal/job"
	"repro/internal/settings/param"
)

// maxCells is far above any grid that could be run.
const maxCells = 100_000

const thetaRange param.Range = "[1,1e9]"

// axisNames are the keys of the grid's own axes, which no parameter can have.
var axisNames = []string{"model", "theta", "rank", "test_negatives", "train_share", "labels_removed"}

// axes are the values whose product is a set of cells.
type axes struct {
	models                     []Model
	thetas                     []int
	ranks                      []Rank
	testNegatives              []bool
	trainShares, labelsRemoved []float64
}

// paramAxes has the values of each of a model's parameters.
type paramAxes [][]string

func (p parser) readCells() {
	grid := p.root.Get("grid")
	grid.Get("model").Required()
	base := p.readAxes(grid, axes{
		thetas: []int{1}, ranks: []Rank{{Estimated: true}}, testNegatives: []bool{p.Dataset.Negatives.Test},
		trainShares: []float64{0}, labelsRemoved: []float64{0},
	})
	params := make(map[string]paramAxes)
	for _, m := range p.models {
		var defaults paramAxes
		for _, field := range m.Params {
			defaults = append(defaults, []string{field.Default})
		}
		params[m.Name] = readParamAxes(p.root.Get("models").Get(m.Name).Table(), m, defaults)
	}
	g := expansion{parser: p, ids: make(map[string]int)}
	for _, m := range base.models {
		g.add(grid, m, base, params[m.Name], params[m.Name])
	}
	for _, include := range p.root.Get("include").Items() {
		include.Get("model").Required()
		own := base
		own.models = nil
		own = p.readAxes(include, own)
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
		g.label = include.Get("label").String("")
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
	a.trainShares = readAxis(table.Get("train_share"), a.trainShares, func(n *tomltree.Node) float64 { return math.Mod(n.Float(1, "(0,1]"), 1) })
	a.labelsRemoved = readAxis(table.Get("labels_removed"), a.labelsRemoved, func(n *tomltree.Node) float64 { return n.Float(0, "[0,1)") })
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
		values[i] = readAxis(table.Get(field.Name), fallback[i], func(n *tomltree.Node) string { return readParam(n, field) })
	}
	return values
}

// expansion appends cells to the spec, each once.
type expansion struct {
	parser
	// ids leads to the cells, and label is that of the table being read.
	ids   map[string]int
	label string
}

// add appends the product of the axes. A cell's id names the parameters in
// which it is not the one value that usual, the model's table, gives.
func (g expansion) add(where *tomltree.Node, m Model, a axes, params, usual paramAxes) {
	if !m.Ranked {
		a.ranks = []Rank{{}}
	}
	count := float64(len(a.thetas)) * float64(len(a.ranks)) * float64(len(a.testNegatives)) * float64(len(a.trainShares)) * float64(len(a.labelsRemoved))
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
	cells := settings(m, params, usual)
	if g.label != "" && len(cells) > 1 {
		where.Get("label").Errorf("a label stands for one set of parameters, and this include has %d", len(cells))
	}
	for _, cell := range cells {
		if count := countCandidates(cell.Params); count > maxCandidates {
			where.Errorf("the folds would choose among %.0f candidates; the limit is %d", count, maxCandidates)
			return
		}
		cell.Label = g.label
		for _, cell.Condition = range a.conditions() {
			for _, cell.TestNegatives = range a.testNegatives {
				for _, cell.Theta = range a.thetas {
					for _, rank := range a.ranks {
						g.addCell(where, cell, rank)
					}
				}
			}
		}
	}
}

func (a axes) conditions() (conditions []dataset.Condition) {
	for _, share := range a.trainShares {
		for _, removed := range a.labelsRemoved {
			conditions = append(conditions, dataset.Condition{TrainShare: share, LabelsRemoved: removed})
		}
	}
	return conditions
}

func settings(m Model, params, usual paramAxes) []Cell {
	cells := []Cell{{Model: m}}
	for i, values := range params {
		var grown []Cell
		for _, cell := range cells {
			for _, value := range values {
				next, setting := cell, job.Setting{Name: m.Params[i].Name, Value: value}
				if next.Params = append(slices.Clip(cell.Params), setting); !slices.Equal(usual[i], []string{value}) {
					if _, open := candidatesOf(value); open {
						setting.Value = "cv"
					}
					next.Varied = append(slices.Clip(cell.Varied), setting)
				}
				grown = append(grown, next)
			}
		}
		cells = grown
	}
	return cells
}

func (g expansion) addCell(where *tomltree.Node, cell Cell, rank Rank) {
	published, ok := g.Paper.Rank(cell.Model.Name, cell.Theta)
	if rank.Paper {
		if !ok {
			return
		}
		rank.Target = published.Chosen
	}
	rank.Paper = ok && rank.Target == published.Chosen
	cell.Rank = rank

	cell.ID = g.prefix + g.id(cell)
	// File systems may ignore case.
	if i, taken := g.ids[strings.ToLower(cell.ID)]; !taken {
		g.ids[strings.ToLower(cell.ID)], g.Cells = len(g.Cells), append(g.Cells, cell)
	} else if other := g.Cells[i]; other.Model.Name != cell.Model.Name || !slices.Equal(other.Params, cell.Params) {
		where.Errorf("two different cells would have the id %s; give each an [[include]] with a label of its own", cell.ID)
	}
}

var notInAnID = regexp.MustCompile(`[^\pL\pN.]+`)

func (g expansion) id(cell Cell) string {
	id := fmt.Sprintf("%s_theta%d", cell.Model.Name, cell.Theta)
	if cell.Rank.Estimated {
		id += "_rankcv"
	} else if cell.Rank.Target > 0 {
		id += fmt.Sprintf("_rank%d", cell.Rank.Target)
	}
	if cell.Label != "" {
		id += fmt.Sprintf("_%.50s", strings.Trim(notInAnID.ReplaceAllString(strings.ToLower(cell.Label), "-"), "-"))
	} else {
		for _, setting := range cell.Varied {
			id += "_" + setting.Name + idOf(setting.Value)
		}
	}
	if share := cell.Condition.TrainShare; share > 0 {
		id += "_share" + param.Format(share)
	}
	if share := cell.Condition.LabelsRemoved; share > 0 {
		id += "_removed" + param.Format(share)
	}
	if cell.TestNegatives != g.Dataset.Negatives.Test {
		id += map[bool]string{true: "_withna", false: "_withoutna"}[cell.TestNegatives]
	}
	return id
}

// plainString matches a JSON string that no file system, and no other value, can mistake.
var plainString = regexp.MustCompile(`^"[a-z][a-z0-9.-]{0,29}"$`)

// idOf writes a parameter's value as part of a file's name.
func idOf(value string) string {
	switch {
	case !strings.HasPrefix(value, `"`):
		return strings.ReplaceAll(value, "+", "")
	case plainString.MatchString(value) && !slices.Contains([]string{`"true"`, `"false"`, `"cv"`}, value):
		return strings.Trim(value, `"`)
	}
	sum := sha256.Sum256([]byte(value))
	return "-" + hex.EncodeToString(sum[:6])
}
