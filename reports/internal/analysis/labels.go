package analysis

import (
	"cmp"
	"fmt"
	"strings"

	"repro/dataset"
	"repro/experiments"
	"repro/metrics"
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

// TrainShare returns the share of the training bags that a cell has.
func TrainShare(c *results.Cell) float64 { return cmp.Or(c.Condition.TrainShare, 1) }

// ConditionLabel words what was done to the training bags, after a comma, or is empty.
func ConditionLabel(c *results.Cell) (label string) {
	if share := TrainShare(c); share < 1 {
		label += fmt.Sprintf(", %.4g%% of the training bags", 100*share)
	}
	if share := c.Condition.LabelsRemoved; share > 0 {
		label += fmt.Sprintf(", %.4g%% of the labels removed", 100*share)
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

var metricLabels = map[metrics.Metric]string{
	metrics.AP: "AP", metrics.P100: "P@100", metrics.P200: "P@200", metrics.P500: "P@500", metrics.MaxF1: "Max F1",
	metrics.MeanF1: "Mean F1", metrics.MeanF1Gold: "Mean F1 up to G", metrics.MAP: "MAP", metrics.WeightedMAP: "Weighted MAP",
	metrics.Precision: "Precision", metrics.Recall: "Recall", metrics.F1: "F1",
}

// MetricLabel names a metric in a heading.
func MetricLabel(m metrics.Metric) string { return metricLabels[m] }

// QuantityLabel names a quantity in a heading.
func QuantityLabel(q experiments.Quantity) string {
	if m, ok := q.Metric(); ok {
		return MetricLabel(m)
	}
	return map[experiments.Quantity]string{
		experiments.SharedAP: "AP over shared recall", experiments.CVRank: "Estimated rank", experiments.FirstRank: "First rank",
	}[q]
}

// Format writes an estimate as "0.693 [0.671, 0.714]", with a verb such as %.3f for each number.
func (e Estimate) Format(verb string) string {
	return fmt.Sprintf(verb+" ["+verb+", "+verb+"]", e.Value, e.Low, e.High)
}

// FormatP writes a p-value. A normal approximation says nothing of the far tail, so that is cut off.
func FormatP(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}
