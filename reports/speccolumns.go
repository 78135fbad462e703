package reports

import (
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/results"
)

// columnGroup is one data set's share of a table that the specs lay out.
type columnGroup struct {
	*analysis.Analysis
	layout experiments.Table
	// rows has those of the layout that the grid has.
	rows    []*results.Cell
	columns []column
}

type column struct {
	metric metrics.Metric
	best   []*results.Cell
	// tests has the rows' differences from the baseline.
	tests []*analysis.Difference
}

func newColumnGroup(a *analysis.Analysis, layout experiments.Table) columnGroup {
	g := columnGroup{Analysis: a, layout: layout}
	for _, row := range layout.Rows {
		if row.Cell != nil {
			g.rows = append(g.rows, g.rowAt(*row.Cell))
		}
	}
	for _, m := range layout.Metrics {
		c := column{metric: m, best: a.Best(g.rows, m)}
		if layout.Baseline != nil {
			c.tests = a.Against(g.rowAt(*layout.Baseline), g.rows, m)
		}
		g.columns = append(g.columns, c)
	}
	return g
}

func (g columnGroup) rowAt(position int) *results.Cell { return g.RowOf(g.Cells[position]) }

func (g columnGroup) labelOf(row experiments.TableRow) string {
	if row.Label != "" || row.Cell == nil {
		return row.Label
	}
	c := g.rowAt(*row.Cell)
	label := analysis.Recipe(c) + analysis.ConditionLabel(c)
	if c.Theta != g.Spec.Report.Theta {
		label += fmt.Sprintf(", θ = %d", c.Theta)
	}
	return label
}

// marksOf lists what follows a row's label, even if the spec gives that label.
func (g columnGroup) marksOf(row experiments.TableRow, seeds *seedKey) (marks []string) {
	if row.Quoted != nil {
		return []string{" (quoted)"}
	}
	if row.Cell == nil {
		return nil
	}
	c := g.rowAt(*row.Cell)
	if c.Fit != nil && c.MissedTarget() {
		marks = append(marks, fmt.Sprintf(" (target missed: rank %d)", c.Reached().Rank))
	}
	if c.Limited() {
		marks = append(marks, " ("+analysis.Limited+")")
	}
	if c.Model.WinnersOnly {
		marks = append(marks, " †")
	}
	return append(marks, seeds.mark(g.Analysis, c))
}

func (g columnGroup) value(row experiments.TableRow, in column) string {
	if row.Quoted != nil {
		if value, ok := g.Spec.Paper.Metrics[*row.Quoted].Values.Get(in.metric); ok {
			return g.number(value)
		}
	}
	if row.Cell == nil {
		return absent
	}
	c := g.rowAt(*row.Cell)
	e, ok := g.Shown(c, in.metric)
	switch {
	case c.Fit == nil:
		return failed
	case !ok:
		return absent
	}
	text := g.number(e.Value)
	if e.SD != nil {
		text += table.PlusMinus + g.number(*e.SD)
	}
	if slices.ContainsFunc(in.tests, func(d *analysis.Difference) bool { return d.A == c && d.IsSignificant() }) {
		text += table.Star
	}
	return text
}

func (g columnGroup) number(share float64) string {
	if g.layout.Percent {
		share *= 100
	}
	return fmt.Sprintf("%.*f", g.layout.Digits, share)
}

// notes explains the group's columns. It takes all the groups of its table.
func (g columnGroup) notes(all []columnGroup) []string {
	stars := g.starNotes()
	// A star that changes its meaning from group to group could mislead, so its note then always stays.
	if !slices.ContainsFunc(all, func(other columnGroup) bool { return !slices.Equal(other.starNotes(), stars) }) {
		stars = g.explaining(stars...)
	}
	// The spec's own notes always stay, since they may warn of something that repro cannot know.
	return slices.Concat(stars, g.rowNotes(), g.untestedNotes(), g.thresholdNotes(),
		g.explaining(untellingNotes(g.rows, g.layout.Metrics)...),
		syntheticNotes(g.Analysis), g.Spec.Notes, judgedNotes(g.Analysis))
}

// explaining takes notes that warn of nothing, and returns them unless the spec has turned such notes off.
func (g columnGroup) explaining(notes ...string) []string {
	if g.layout.NoNotes {
		return nil
	}
	return notes
}

func (g columnGroup) starNotes() []string {
	if g.layout.Baseline == nil {
		return nil
	}
	const format = "%s marks a significant difference from %s, up or down " +
		"(paired bootstrap, Holm-corrected in each column, p < 0.05)."
	return []string{fmt.Sprintf(format, table.Star, g.baselineLabel())}
}

func (g columnGroup) baselineLabel() string {
	isBaseline := func(row experiments.TableRow) bool { return row.Cell != nil && *row.Cell == *g.layout.Baseline }
	if i := slices.IndexFunc(g.layout.Rows, isBaseline); i >= 0 {
		return g.labelOf(g.layout.Rows[i])
	}
	return g.labelOf(experiments.TableRow{Cell: g.layout.Baseline})
}

// rowNotes are about the rows that were not run.
func (g columnGroup) rowNotes() (notes []string) {
	for _, row := range g.layout.Rows {
		if row.Quoted != nil {
			notes = append(notes, fmt.Sprintf("%s is quoted from %s.", row.Label, g.Spec.Paper.Metrics[*row.Quoted].Source))
		} else if row.Cell == nil {
			notes = append(notes, g.explaining(row.Label+" has no result.")...)
		}
	}
	return notes
}

// untestedNotes names the columns in which a missing star says nothing.
func (g columnGroup) untestedNotes() (notes []string) {
	if g.layout.AbsentBaseline != "" {
		return []string{"No difference was tested, since the baseline " + g.layout.AbsentBaseline + " was not run."}
	}
	if g.layout.Baseline == nil {
		return nil
	}
	for _, c := range g.columns {
		doubted := slices.IndexFunc(c.tests, func(d *analysis.Difference) bool { return d.Doubt != "" })
		if _, ok := g.Shown(g.rowAt(*g.layout.Baseline), c.metric); !ok {
			notes = append(notes, c.metric.Label()+" was not tested, since the baseline has no such value.")
		} else if doubted >= 0 {
			const format = "Not all differences in %s could be tested. %s"
			notes = append(notes, fmt.Sprintf(format, c.metric.Label(), c.tests[doubted].Doubt.Explanation()))
		}
	}
	return notes
}

// thresholdNotes says how each row has got its threshold, if a column needs one and they have not all got it alike.
func (g columnGroup) thresholdNotes() []string {
	var sources, each []string
	for _, row := range g.layout.Rows {
		if row.Cell == nil {
			continue
		}
		if c := g.rowAt(*row.Cell); c.Fit != nil && c.Threshold != nil {
			sources = addNew(sources, fmt.Sprint(c.Threshold.Source))
			each = append(each, g.labelOf(row)+" "+g.Threshold(c))
		}
	}
	if len(sources) < 2 || !needAnswers(g.layout.Metrics) {
		return nil
	}
	return []string{"The thresholds were not all set in the same way: " + strings.Join(each, "; ") + "."}
}
