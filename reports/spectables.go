package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// specTables are those that the specs lay out under [[tables]]. The layouts of one name become one table.
func (r *Report) specTables() (tables []table.Table) {
	var names []string
	groups := make(map[string][]columnGroup)
	for _, a := range r.studies {
		for _, layout := range a.Spec.Tables {
			if others := groups[layout.Name]; others == nil {
				names = append(names, layout.Name)
			} else { // one table has one kind of number, and one set of notes
				layout.Percent = others[0].layout.Percent
				layout.Digits = others[0].layout.Digits
				layout.NoNotes = others[0].layout.NoNotes
			}
			groups[layout.Name] = append(groups[layout.Name], newColumnGroup(a, layout))
		}
	}
	for _, name := range names {
		tables = append(tables, specTable(groups[name]))
	}
	return tables
}

// specRow is a row of such a table. The groups share it if its label is the same, unless only one of them quotes it.
type specRow struct {
	label    string
	isQuoted bool
	// marks has those that any of the groups needs.
	marks  []string
	values []string
	bold   []int
}

func specTable(groups []columnGroup) table.Table {
	first := groups[0].layout
	t := table.Table{Name: "paper", Title: "For a paper", Header: []string{"Method"}, Words: 1, ForPaper: true}
	if first.Name != "" {
		t.Name += "-" + first.Name
	}
	var studies []*analysis.Analysis
	for _, g := range groups {
		studies = append(studies, g.Analysis)
	}
	seeds := newSeedKey(studies...)
	seeds.onlyWarns = first.NoNotes
	var rows []*specRow
	var titles []string
	var groupNotes [][]string
	var cells []*results.Cell
	for _, g := range groups {
		rows = addColumns(rows, g, len(t.Header), seeds)
		for _, c := range g.columns {
			t.Header = append(t.Header, c.metric.Label())
		}
		titles = append(titles, analysis.Title(g.Spec))
		// A CSV file has no caption that could say that the data is synthetic.
		if len(groups) > 1 || syntheticNotes(g.Analysis) != nil {
			t.Groups = append(t.Groups, table.ColumnGroup{Title: analysis.Title(g.Spec), Columns: len(g.columns)})
		}
		groupNotes = append(groupNotes, g.notes(groups))
		cells = append(cells, g.rows...)
	}
	for _, row := range rows {
		t.Add(padded(append([]string{row.label + strings.Join(row.marks, "")}, row.values...), len(t.Header))...)
		for _, column := range row.bold {
			t.Mark(column, table.Best)
		}
	}
	t.Caption = cmp.Or(first.Caption, "Results on the test set of "+strings.Join(titles, ", ")+".")
	t.Notes = addNew(nil, slices.Concat(numberNotes(first, rows), sharingNotes(studies, groupNotes),
		seeds.notes(), winnersNotes(cells), rankNotes(analysis.Finished(cells)))...)
	return t
}

// addColumns puts a group's values into the rows, from some column on. It adds the rows that are new.
func addColumns(rows []*specRow, g columnGroup, start int, seeds *seedKey) []*specRow {
	for _, wanted := range g.layout.Rows {
		label, isQuoted := g.labelOf(wanted), wanted.Quoted != nil
		i := slices.IndexFunc(rows, func(row *specRow) bool {
			// A row without values has the label of one that another group may quote or run.
			isSameKind := row.isQuoted == isQuoted || wanted.Cell == nil && !isQuoted || row.isEmpty()
			return row.label == label && isSameKind && len(row.values) < start
		})
		if i < 0 {
			i = len(rows)
			rows = append(rows, &specRow{label: label})
		}
		row := rows[i]
		row.isQuoted = row.isQuoted || isQuoted
		row.marks = addNew(row.marks, g.marksOf(wanted, seeds)...)
		row.values = padded(row.values, start-1)
		for j, c := range g.columns {
			row.values = append(row.values, g.value(wanted, c))
			if wanted.Cell != nil && slices.Contains(c.best, g.rowAt(*wanted.Cell)) {
				row.bold = append(row.bold, start+j)
			}
		}
	}
	return rows
}

func (row *specRow) isEmpty() bool {
	return !row.isQuoted && !slices.ContainsFunc(row.values, func(value string) bool { return value != absent })
}

func numberNotes(layout experiments.Table, rows []*specRow) (notes []string) {
	if layout.NoNotes {
		return nil
	}
	if layout.Percent {
		notes = append(notes, "Values are in percent.")
	}
	aside := ""
	if slices.ContainsFunc(rows, func(row *specRow) bool { return row.isQuoted }) {
		aside = ", leaving quoted ones aside"
	}
	return append(notes, fmt.Sprintf("The best value of each column is bold%s.", aside))
}
