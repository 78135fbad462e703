package analysis

import (
	"fmt"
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
		name += " " + setting.Name + "=" + setting.Value
	}
	return name
}

// Label tells a cell from the others at its θ.
func Label(c *results.Cell) string {
	switch {
	case !c.Model.Ranked:
		return Method(c)
	case c.Rank.Estimated:
		return fmt.Sprintf("%s, rank %d (cv)", Method(c), c.Target())
	case c.Rank.Paper:
		return fmt.Sprintf("%s, rank %d (paper's)", Method(c), c.Target())
	}
	return fmt.Sprintf("%s, rank %d", Method(c), c.Target())
}

// Recipe is Label without what the folds chose, so that it is the same under every condition.
func Recipe(c *results.Cell) string {
	if c.Rank.Estimated {
		return Method(c) + ", rank cv"
	}
	return Label(c)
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
