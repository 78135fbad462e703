package experiments

import (
	"slices"

	"repro/experiments/internal/tomltree"
	"repro/metrics"
)

// defaultTolerance lets rounding pass, and little else.
const defaultTolerance = 1e-4

// ToleranceOn returns how far each metric may move between two results. If they come from
// different kinds of CPU or build, that is the larger of Tolerance and OtherCPU.
func (c Cell) ToleranceOn(otherKind bool) metrics.Summary {
	tolerance := c.Tolerance
	if !otherKind {
		return tolerance
	}
	for _, m := range metrics.AllWith(c.OtherCPU) {
		usual, _ := c.Tolerance.Get(m)
		if wider, _ := c.OtherCPU.Get(m); wider > usual {
			tolerance.Set(m, wider)
		}
	}
	return tolerance
}

// readTolerances reads [check] and the models' tables in it, each with its table other_cpu.
func (p parser) readTolerances() {
	var all metrics.Summary
	for _, m := range slices.Concat(metrics.All(), p.Asked()) {
		all.Set(m, defaultTolerance)
	}
	check := p.root.Get("check")
	all = p.readTolerance(check, all)
	allOnOther := p.readTolerance(check.Get("other_cpu"), metrics.Summary{})
	for _, m := range p.models {
		table := check.Get("models").Get(m.Name)
		own := p.readTolerance(table, all)
		ownOnOther := p.readTolerance(table.Get("other_cpu"), allOnOther)
		for i := range p.Cells {
			if p.Cells[i].Model.Name == m.Name {
				p.Cells[i].Tolerance = own
				p.Cells[i].OtherCPU = ownOnOther
			}
		}
	}
}

// readTolerance applies a table's tolerance for all metrics, and then those for single ones.
func (p parser) readTolerance(table *tomltree.Node, tolerance metrics.Summary) metrics.Summary {
	const limits = "[0,1)"
	if n := table.Get("tolerance"); n.Exists() {
		value := n.Float(0, limits)
		for _, m := range slices.Concat(metrics.All(), p.Asked()) {
			tolerance.Set(m, value)
		}
	}
	return readMetrics(table, tolerance, limits)
}
