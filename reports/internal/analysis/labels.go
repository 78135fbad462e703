package analysis

import (
	"fmt"
	"slices"
	"strings"

	"repro/dataset"
	"repro/experiments"
	"repro/results"
)

// Title names a spec's data set, and says so if it is synthetic.
func Title(spec *experiments.Spec) string {
	if spec.Dataset.Format == dataset.Synthetic && !strings.Contains(strings.ToLower(spec.Title), "synthetic") {
		return spec.Title + " (synthetic)"
	}
	return spec.Title
}

// Method names a cell's model with the parameters that set it apart.
func Method(c *results.Cell) string {
	if c.Label != "" {
		return c.Label
	}
	name := c.Model.Label
	for _, setting := range c.Varied {
		if slices.Contains(c.Open(), setting.Name) {
			setting.Value = chooser(c)
		}
		name += " " + setting.Name + "=" + setting.Value
	}
	return name
}

// OnDev reports whether the dev split makes a cell's choices, in place of the folds.
func OnDev(c *results.Cell) bool { return c.Data.Dev.Bags > 0 }

// chooser names, in a label, what has made a cell's choices.
func chooser(c *results.Cell) string {
	if OnDev(c) {
		return "dev"
	}
	return "cv"
}

// Label tells a cell from the others at its θ. If the cell has missed its target,
// it names the rank that was reached, as in "DRMC-b, rank 249 (target 5000)".
func Label(c *results.Cell) string {
	if !c.Model.Ranked || c.Rank.Estimated && c.CV == nil { // the latter's folds have failed
		return Recipe(c)
	}
	rank, remark := c.Target(), rankSource(c)
	if c.MissedTarget() {
		rank, remark = c.Reached().Rank, targetRemark(c)
	}
	if c.Limited() {
		remark += ", " + Limited
	}
	return withRemark(fmt.Sprintf("%s, rank %d", Method(c), rank), remark)
}

// Limited marks a rank that the folds or the dev split could not choose freely.
const Limited = "limited"

// rankSource says where a cell's target is from, and is empty if the spec gives it as a number.
func rankSource(c *results.Cell) string {
	switch {
	case c.Rank.Estimated:
		return chooser(c)
	case c.Rank.Paper:
		return "paper's"
	}
	return ""
}

func targetRemark(c *results.Cell) string {
	return strings.TrimSpace(fmt.Sprintf("%s target %d", rankSource(c), c.Target()))
}

func withRemark(label, remark string) string {
	if remark == "" {
		return label
	}
	return label + " (" + remark + ")"
}

// Recipe is Label without anything that was found out in the run, so that it is the same under every condition.
func Recipe(c *results.Cell) string {
	switch {
	case !c.Model.Ranked:
		return Method(c)
	case c.Rank.Estimated:
		return Method(c) + ", rank " + chooser(c)
	}
	return withRemark(fmt.Sprintf("%s, rank %d", Method(c), c.Target()), rankSource(c))
}

// CurveLabel names a curve through finished cells of one Recipe. Like Label, it tells of missed targets and limits.
func CurveLabel(cells []*results.Cell) string {
	first := cells[0]
	label := Recipe(first)
	if slices.ContainsFunc(cells, (*results.Cell).MissedTarget) {
		remark := chooser(first) + " target missed" // each cell has a target of its own
		if !first.Rank.Estimated {
			remark = targetRemark(first)
		}
		label = withRemark(Method(first)+", "+ranksReached(cells), remark)
	}
	if slices.ContainsFunc(cells, (*results.Cell).Limited) {
		label += ", " + Limited
	}
	return label
}

func ranksReached(cells []*results.Cell) string {
	var ranks []int
	for _, c := range cells {
		ranks = append(ranks, c.Reached().Rank)
	}
	low, high := slices.Min(ranks), slices.Max(ranks)
	if low == high {
		return fmt.Sprintf("rank %d", low)
	}
	return fmt.Sprintf("ranks %d to %d", low, high)
}

// ConditionLabel words what was done to the training bags, after a comma, or is empty.
func ConditionLabel(c *results.Cell) (label string) {
	for _, axis := range experiments.Axes() {
		if words := axis.Label(c.Cell); words != "" {
			label += ", " + words
		}
	}
	return label
}

// TestSetLabel tells the test sets of one study apart.
func TestSetLabel(c *results.Cell) string {
	if n := c.Data.Test.Negatives; n > 0 {
		return fmt.Sprintf("with %d NA bags", n)
	}
	return "no NA bags"
}

// QuantityLabel names a quantity in a heading.
func QuantityLabel(q experiments.Quantity) string {
	switch q {
	case experiments.SharedAP:
		return "AP over shared recall"
	case experiments.CVRank:
		return "Estimated rank"
	case experiments.FirstRank:
		return "First rank"
	}
	m, _ := q.Metric()
	return m.Label()
}
