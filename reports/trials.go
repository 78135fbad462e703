package reports

import (
	"slices"
	"strings"

	"repro/reports/internal/analysis"
	"repro/results"
)

// A cell's choices come from its trials: one on each fold or, if there is a dev split, one on that.

func usesDev(a *analysis.Analysis) bool { return slices.ContainsFunc(a.Cells, analysis.OnDev) }

// hasOneTrial reports whether each of a cell's candidates was tried once, so that it has no standard deviation.
func hasOneTrial(a *analysis.Analysis, c *results.Cell) bool {
	return analysis.OnDev(c) && len(a.Runs(a.RowOf(c))) == 1
}

// byChooser returns the words for the folds or those for the dev split, by which made
// the choices of some cells. A report of several studies may need both, and joins them.
func byChooser(cells []*results.Cell, folds, dev, separator string) string {
	var texts []string
	if slices.ContainsFunc(cells, func(c *results.Cell) bool { return !analysis.OnDev(c) }) {
		texts = append(texts, folds)
	}
	if slices.ContainsFunc(cells, analysis.OnDev) {
		texts = append(texts, dev)
	}
	return strings.Join(texts, separator)
}

// whyLimited explains that remark in the labels of some cells, without a full stop. It is empty if none has it.
func whyLimited(cells []*results.Cell) string {
	limited := slices.DeleteFunc(slices.Clone(cells), func(c *results.Cell) bool { return !c.Limited() })
	if len(limited) == 0 {
		return ""
	}
	trials := byChooser(limited, "some folds", "the path on the dev split", " or ")
	return analysis.Limited + ": " + trials + " met cv.max_rank or ran out of steps"
}
