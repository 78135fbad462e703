package experiments

import (
	"repro/experiments/internal/tomltree"
	"repro/metrics"
)

// defaultTolerance lets rounding pass, and little else.
const defaultTolerance = 1e-4

func (p parser) readTolerances() {
	var all metrics.Summary
	for _, m := range metrics.All() {
		all.Set(m, defaultTolerance)
	}
	check := p.root.Get("check")
	all = readTolerance(check, all)
	for _, m := range p.models {
		own := readTolerance(check.Get("models").Get(m.Name), all)
		for i := range p.Cells {
			if p.Cells[i].Model.Name == m.Name {
				p.Cells[i].Tolerance = own
			}
		}
	}
}

// readTolerance applies a table's tolerance for all metrics, and then those for single ones.
func readTolerance(table *tomltree.Node, tolerance metrics.Summary) metrics.Summary {
	const limits = "[0,1)"
	if n := table.Get("tolerance"); n.Exists() {
		value := n.Float(0, limits)
		for _, m := range metrics.All() {
			tolerance.Set(m, value)
		}
	}
	return readMetrics(table, tolerance, limits)
}
