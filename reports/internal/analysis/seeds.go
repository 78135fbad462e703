package analysis

import (
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/results"
)

// Tables, figures and claims work on rows. A row is a cell that stands for all those that differ from it only in
// their seed. A cell that is alone is its own row. Any other row is a copy of its first cell, under the id of
// the group, and counts as failed if one of its cells has: the mean of the others would favour the lucky seeds.
// A row's Fit is that of its first seed, so its values must come from Analysis.Metric or Analysis.Runs.

// seeds leads from cells to their rows and back.
type seeds struct {
	// members has the cells of each row that is a copy.
	members map[*results.Cell][]*results.Cell
	// whole leads from each cell, and from each row, to the row of all the seeds of its group.
	whole map[*results.Cell]*results.Cell
	// narrowed has the rows of the claims and panels that select only some seeds, by the ids of their cells.
	narrowed map[string]*results.Cell
}

// makeRows sets Rows. It also makes those of the claims and panels, so that RowsOf only reads from then on.
func (a *Analysis) makeRows() {
	a.seeds = seeds{
		members:  make(map[*results.Cell][]*results.Cell),
		whole:    make(map[*results.Cell]*results.Cell),
		narrowed: make(map[string]*results.Cell),
	}
	for _, positions := range a.Spec.SeedGroups() {
		cells := a.Select(positions)
		row := cells[0]
		if len(cells) > 1 {
			row = a.newRow(cells)
		}
		for _, c := range append(cells, row) {
			a.whole[c] = row
		}
		a.Rows = append(a.Rows, row)
	}
	for _, claim := range a.Spec.Claims {
		a.RowsOf(claim.Cells.Cells)
		a.RowsOf(claim.Others.Cells)
	}
	for _, panel := range a.Spec.Panels {
		a.RowsOf(panel.Cells)
	}
}

func (s seeds) newRow(cells []*results.Cell) *results.Cell {
	row := *cells[0]
	row.ID = row.GroupID()
	if len(Finished(cells)) < len(cells) {
		row.Fit = nil
	}
	s.members[&row] = cells
	return &row
}

// RowsOf returns the rows of the cells that a claim or a panel selects, by their positions.
func (a *Analysis) RowsOf(positions []int) (rows []*results.Cell) {
	var wholes []*results.Cell
	selected := make(map[*results.Cell][]*results.Cell)
	for _, c := range a.Select(positions) {
		whole := a.whole[c]
		if selected[whole] == nil {
			wholes = append(wholes, whole)
		}
		selected[whole] = append(selected[whole], c)
	}
	for _, whole := range wholes {
		rows = append(rows, a.narrow(whole, selected[whole]))
	}
	return rows
}

// narrow returns the row of some of another row's cells. Unless those are all of them, its label names their seeds.
func (s seeds) narrow(whole *results.Cell, cells []*results.Cell) *results.Cell {
	if len(cells) == len(s.Members(whole)) {
		return whole
	}
	var ids []string
	for _, c := range cells {
		ids = append(ids, c.ID)
	}
	id := strings.Join(ids, "+")
	if s.narrowed[id] == nil {
		row := s.newRow(cells)
		row.ID = id
		row.Label = Method(whole) + " seed=" + SeedList(cells)
		s.whole[row] = whole
		s.narrowed[id] = row
	}
	return s.narrowed[id]
}

// SeedList writes the seeds of some cells that have one, as in "1,2,3".
func SeedList(cells []*results.Cell) string {
	var list []string
	for _, c := range cells {
		list = append(list, fmt.Sprint(*c.Seed))
	}
	return strings.Join(list, ",")
}

// Members returns the cells that a row stands for.
func (s seeds) Members(row *results.Cell) []*results.Cell {
	if cells := s.members[row]; cells != nil {
		return cells
	}
	return []*results.Cell{row}
}

// RowOf returns the row of all the seeds of a cell's group.
func (s seeds) RowOf(c *results.Cell) *results.Cell { return s.whole[c] }

// Runs returns the members of a row that were computed apart. A model that does nothing at random has just one.
func (s seeds) Runs(row *results.Cell) []*results.Cell {
	if !row.Model.Random {
		return s.Members(row)[:1]
	}
	return s.Members(row)
}

// HasSeeds reports whether the grid has that axis.
func (a *Analysis) HasSeeds() bool {
	return slices.ContainsFunc(a.Cells, func(c *results.Cell) bool { return c.Seed != nil })
}

// HasOneSeed reports whether a row's results may depend on a seed, and it has only one in a grid that has that axis.
// A file of predictions is one run of a model of which nothing else is known.
func (a *Analysis) HasOneSeed(row *results.Cell) bool {
	mayVary := row.Model.Random || row.Model.External != nil
	return mayVary && len(a.Runs(row)) == 1 && a.HasSeeds()
}

// claimPairs lists the rows that a beats claim sets against each other. The seeds of one row are no pair.
func (a *Analysis) claimPairs(claim experiments.Claim) (pairs []pair) {
	// The spec's own rule pairs them, on a spec whose cells are the rows.
	var rows []*results.Cell
	var ofRows experiments.Spec
	placed := func(side experiments.Selection) (s experiments.Selection) {
		for _, row := range a.RowsOf(side.Cells) {
			if !slices.Contains(rows, row) {
				rows = append(rows, row)
				ofRows.Cells = append(ofRows.Cells, row.Cell)
			}
			s.Cells = append(s.Cells, slices.Index(rows, row))
		}
		return s
	}
	claim.Cells, claim.Others = placed(claim.Cells), placed(claim.Others)
	for _, p := range ofRows.Pairs(claim) {
		pairs = append(pairs, pair{rows[p[0]], rows[p[1]]})
	}
	return pairs
}
