package reports

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"repro/experiments"
	"repro/internal/text/table"
	"repro/reports/internal/analysis"
	"repro/results"
)

// The columns of results.csv that come before those of the axes and the parameters, and after them.
var (
	tidyStart = []string{"spec", "part", "data", "cell", "group", "model", "label"}
	tidyEnd   = []string{"threshold", "threshold_source", "metric", "value", "low", "high", "doubt"}
)

// tidy has a row for each finished cell and each of its metrics, for pandas and R. What does not apply is empty.
func (r *Report) tidy() table.Table {
	var axes []string
	for _, axis := range experiments.Axes() {
		axes = append(axes, axis.Key)
	}
	axes = append(axes, "chosen_rank")
	params := r.parameterNames()
	header := slices.Concat(tidyStart, axes, parameterColumns(params, slices.Concat(tidyStart, axes, tidyEnd)), tidyEnd)

	t := table.Table{Name: "results", Header: header}
	for _, study := range r.whole {
		for _, a := range r.partsOf(study) {
			for _, c := range analysis.Finished(a.Cells) {
				names := []string{
					study.Spec.Name, partName(study, c), analysis.Title(a.Spec),
					c.ID, groupName(a, c), c.Model.Name, analysis.Label(c),
				}
				fields := slices.Concat(names, axisFields(a, c), parameterFields(c, params), thresholdFields(c))
				for _, m := range a.AllMetrics() {
					if e, ok := a.Metric(c, m); ok {
						estimate := []string{m.String(), exact(e.Value), exact(e.Low), exact(e.High), string(e.Doubt)}
						t.Add(slices.Concat(fields, estimate)...)
					}
				}
			}
		}
	}
	return t
}

// groupName is empty if another of the cell's seeds has failed, since the mean of the rest would favour the lucky ones.
func groupName(a *analysis.Analysis, c *results.Cell) string {
	if a.RowOf(c).Fit == nil {
		return ""
	}
	return c.GroupID()
}

// partName reads it from the cell's id, which it starts. It has no underscore of its own.
func partName(whole *results.Study, c *results.Cell) string {
	if len(whole.Parts) == 0 {
		return ""
	}
	name, _, _ := strings.Cut(c.ID, "_")
	return name
}

// axisFields has the cell's value on each axis, and then the rank that its trials chose.
func axisFields(a *analysis.Analysis, c *results.Cell) (fields []string) {
	cell := c.Cell
	cell.Seed = cmp.Or(cell.Seed, &a.Spec.Seed) // as in metrics.json
	for _, axis := range experiments.Axes() {
		fields = append(fields, axis.Value(cell))
	}
	if c.CV == nil {
		return append(fields, "")
	}
	return append(fields, strconv.Itoa(c.CV.Chosen))
}

// parameterNames lists those of all the report's cells, each once, in the order in which they first appear.
func (r *Report) parameterNames() (names []string) {
	for _, a := range r.studies {
		for _, c := range a.Rows {
			for _, setting := range c.Params {
				if !slices.Contains(names, setting.Name) {
					names = append(names, setting.Name)
				}
			}
		}
	}
	return names
}

// parameterColumns puts "param_" before each name that is one of the other columns, until it is a new one.
func parameterColumns(names, others []string) []string {
	columns := slices.Clone(names)
	for i, name := range names {
		if !slices.Contains(others, name) {
			continue
		}
		for slices.Contains(others, name) || slices.Contains(columns, name) {
			name = "param_" + name
		}
		columns[i] = name
	}
	return columns
}

// parameterFields has the values with which the cell was fitted.
func parameterFields(c *results.Cell, names []string) []string {
	fields := make([]string, len(names))
	for _, setting := range slices.Concat(c.Params, c.Choice.Settings()) { // a chosen value replaces its candidates
		fields[slices.Index(names, setting.Name)] = unquoted(setting.Value)
	}
	return fields
}

// unquoted returns a command's string without the quotes of JSON, and any other value as it is.
func unquoted(value string) string {
	var text string
	if json.Unmarshal([]byte(value), &text) != nil {
		return value
	}
	return text
}

func thresholdFields(c *results.Cell) []string {
	switch {
	case c.Threshold != nil:
		return []string{exact(c.Threshold.Value), string(c.Threshold.Source)}
	case c.Scoring().BySentence && len(c.Fit.NA) > 0 && !c.Fit.Answers:
		return []string{"", "na_score"}
	}
	return []string{"", ""}
}
