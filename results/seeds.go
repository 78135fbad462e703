package results

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"repro/metrics"
)

// GroupMetrics is a group of metrics.json: finished cells that differ only in their seed.
type GroupMetrics struct {
	ID    string   `json:"id"`
	Cells []string `json:"cells"`
	// Mean has the metrics that all the cells have, and SD their sample standard deviations, if there are two cells.
	Mean metrics.Summary `json:"mean"`
	SD   metrics.Summary `json:"sd"`
}

// groupMetrics leaves out a group with a cell that has failed. The mean of the others would favour the lucky seeds.
func (s *Study) groupMetrics() (groups []GroupMetrics) {
	for _, positions := range s.Spec.SeedGroups() {
		cells := s.Select(positions)
		if cells[0].Seed != nil && !slices.ContainsFunc(cells, func(c *Cell) bool { return c.Fit == nil }) {
			groups = append(groups, MetricsOfGroup(cells))
		}
	}
	return groups
}

// MetricsOfGroup sums up finished cells that differ only in their seed.
func MetricsOfGroup(cells []*Cell) GroupMetrics {
	group := GroupMetrics{ID: cells[0].GroupID()}
	for _, c := range cells {
		group.Cells = append(group.Cells, c.ID)
	}
	for _, m := range metrics.AllWith(cells[0].Metrics()) {
		var values []float64
		for _, c := range cells {
			if value, ok := c.Metrics().Get(m); ok {
				values = append(values, value)
			}
		}
		if len(values) < len(cells) {
			continue
		}
		// Equal values keep their bits, which their sum over their number may not.
		mean, sd := values[0], 0.0
		if slices.Min(values) < slices.Max(values) {
			mean, sd = stat.MeanStdDev(values, nil)
		}
		group.Mean.Set(m, mean)
		if len(values) > 1 {
			group.SD.Set(m, sd)
		}
	}
	return group
}

// seedWarnings tell of commands whose seeds or other axes do not do what they seem to.
func (s *Study) seedWarnings() (warnings []string) {
	for _, positions := range s.Spec.SeedGroups() {
		group := s.Select(positions)
		if group[0].Model.External == nil {
			continue
		}
		warnings = addWarnings(warnings, group[0].axisWarnings()...)
		warnings = addWarnings(warnings, sameScoresWarning(group))
	}
	return warnings
}

// axisWarnings tell of a command's lists of parameters that were probably meant as settings of repro.
func (c *Cell) axisWarnings() (warnings []string) {
	for _, setting := range c.Varied {
		switch {
		case setting.Name == "seed":
			warnings = append(warnings, fmt.Sprintf("models.%s.seed is only a parameter: it does not change the seed "+
				"in job.json, and its cells get no mean ± sd. Use grid.seed for that", c.Model.Name))
		case setting.Name == "devices" && c.Model.External.Jobs == nil:
			warnings = append(warnings, fmt.Sprintf("models.%s.devices is only a parameter, with a cell for each value. "+
				"To give each job its own device, use models.%[1]s.jobs.devices", c.Model.Name))
		}
	}
	return warnings
}

// sameScoresWarning is empty unless a command has given the same outputs with each of several seeds.
func sameScoresWarning(group []*Cell) string {
	first := group[0]
	differs := func(c *Cell) bool { return c.Fit == nil || !slices.Equal(c.Fit.Outputs, first.Fit.Outputs) }
	if len(group) == 1 || !first.Model.Random || slices.ContainsFunc(group, differs) {
		return ""
	}
	return first.Model.Name + " gives the same scores with every seed, so its standard deviation is 0; " +
		"if it does anything at random, it must take the seed from job.json"
}
