package experiments

import (
	"cmp"
	"slices"

	"repro/experiments/internal/tomltree"
	"repro/internal/text/naming"
	"repro/internal/text/suggest"
	"repro/metrics"
)

// Table is one that the spec lays out for a paper. In a report
// of several data sets, their tables of one name stand side by side.
type Table struct {
	Name    string           `json:"name,omitempty"`
	Caption string           `json:"caption,omitempty"`
	Metrics []metrics.Metric `json:"metrics"`
	Percent bool             `json:"percent"`
	Digits  int              `json:"digits"`
	Rows    []TableRow       `json:"rows"`
	// NoNotes leaves out the notes that only explain the table. Those that warn of a misleading result stay.
	NoNotes bool `json:"no_notes,omitempty"`
	// Baseline is the position in Spec.Cells of the cell that the rows are tested against, if there is one.
	Baseline *int `json:"baseline,omitempty"`
	// AbsentBaseline words a baseline that the spec names, but the grid lacks.
	AbsentBaseline string `json:"absent_baseline,omitempty"`
}

// TableRow is a method with all its seeds, or published values. It is neither if the grid lacks what it names.
type TableRow struct {
	// Label is empty for a cell's usual one.
	Label string `json:"label,omitempty"`
	// Cell is a position in Spec.Cells, and Quoted one in Paper.Metrics.
	Cell   *int `json:"cell,omitempty"`
	Quoted *int `json:"quoted,omitempty"`
}

func (p parser) readTables() {
	for _, n := range p.root.Get("tables").Items() {
		t := Table{
			Name:    n.Get("name").String(""),
			Caption: n.Get("caption").String(""),
			Metrics: readDistinct(n.Get("metrics").Required(), nil, readMetric),
			Percent: n.Get("percent").Bool(true),
			NoNotes: !n.Get("notes").Bool(true),
		}
		isTaken := slices.ContainsFunc(p.Tables, func(other Table) bool { return other.Name == t.Name })
		if isTaken || t.Name != "" && !naming.IsSlug(t.Name) {
			n.Errorf("each table needs a name of its own, of up to 40 small letters, digits and -; one may have none")
		}
		t.Digits = 3
		if t.Percent {
			t.Digits = 1
		}
		t.Digits = n.Get("digits").Int(t.Digits, "[0,8]")
		if baseline := n.Get("baseline"); baseline.Exists() {
			t.Baseline, t.AbsentBaseline = p.readOneMethod(baseline)
		}
		if rows := n.Get("rows"); rows.Exists() {
			for _, item := range rows.SomeItems() {
				t.Rows = append(t.Rows, p.readTableRow(item))
			}
		} else {
			t.Rows = p.usualRows()
		}
		p.checkTable(n, t)
		p.Tables = append(p.Tables, t)
	}
}

func (p parser) readTableRow(n *tomltree.Node) (row TableRow) {
	cells := n
	if n.IsTable() {
		row.Label = n.Get("label").String("")
		if n.Has("quoted") {
			return p.readQuotedRow(n.Get("quoted"), row)
		}
		cells = n.Get("cells")
	}
	var absent string
	row.Cell, absent = p.readOneMethod(cells)
	if row.Label == "" {
		row.Label = absent
	}
	return row
}

func (p parser) readQuotedRow(n *tomltree.Node, row TableRow) TableRow {
	label := n.String("")
	if row.Label == "" {
		row.Label = label
	}
	var labels []string
	for i, published := range p.Paper.Metrics {
		if published.Source == "" {
			continue
		}
		if published.Label == label {
			row.Quoted = &i
			return row
		}
		labels = append(labels, published.Label)
	}
	if p.prefix == "" { // a part may lack values that another has
		n.Errorf("give the label of an entry of paper.metrics that has a source: %w", suggest.Unknown("label", label, labels))
	}
	return row
}

// readOneMethod reads a selection of one method with all its seeds, and returns the position of its first cell.
// Of several θ, it takes the report's. If the grid has no such cell, it words what is absent.
func (p parser) readOneMethod(n *tomltree.Node) (first *int, absent string) {
	selected := p.selection(n, nil)
	isKnown := func(m Model) bool { return m.Name == n.String("") }
	if n.IsString() && !slices.ContainsFunc(p.models, isKnown) { // selection has said so
		return nil, ""
	}
	cells := selected.Cells
	atOtherTheta := func(i int) bool { return p.Cells[i].Theta != p.Report.Theta }
	if atUsual := slices.DeleteFunc(slices.Clone(cells), atOtherTheta); len(atUsual) > 0 {
		cells = atUsual
	}
	if len(cells) == 0 {
		return nil, cmp.Or(append(selected.Absent, "a method")...)
	}
	if !slices.ContainsFunc(p.SeedGroups(), func(group []int) bool { return slices.Equal(group, cells) }) {
		n.Errorf("this must name one method with all its seeds, but it names %d cells, from %s to %s",
			len(cells), p.Cells[cells[0]].ID, p.Cells[cells[len(cells)-1]].ID)
	}
	return &cells[0], ""
}

// usualRows has the methods at the report's θ that have the first one's data, and then all quoted values.
func (p parser) usualRows() (rows []TableRow) {
	for _, group := range p.SeedGroups() {
		c := p.Cells[group[0]]
		if c.Theta != p.Report.Theta {
			continue
		}
		if len(rows) == 0 || sameData(c, p.Cells[*rows[0].Cell]) {
			rows = append(rows, TableRow{Cell: &group[0]})
		}
	}
	for i, published := range p.Paper.Metrics {
		if published.Source != "" {
			rows = append(rows, TableRow{Label: published.Label, Quoted: &i})
		}
	}
	return rows
}

func sameData(a, b Cell) bool {
	return a.TestNegatives == b.TestNegatives && a.Condition == b.Condition
}

// Cells lists the positions of the table's cells, the baseline's last.
func (t Table) Cells() (positions []int) {
	for _, row := range append(slices.Clone(t.Rows), TableRow{Cell: t.Baseline}) {
		if row.Cell != nil {
			positions = append(positions, *row.Cell)
		}
	}
	return positions
}

func (p parser) checkTable(n *tomltree.Node, t Table) {
	cells := t.Cells()
	for _, i := range cells {
		if first := p.Cells[cells[0]]; p.Cells[i].TestNegatives != first.TestNegatives {
			n.Errorf("%s and %s are scored on different test sets, so they cannot share a column", first.ID, p.Cells[i].ID)
			return
		}
	}
}
