package reports

import (
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/stat"

	"repro/metrics"
	"repro/reports/internal/analysis"
	"repro/reports/internal/figure"
	"repro/results"
)

// meanPoint lies at the mean of some shares. Its band reaches one sample standard deviation each way, within 0 and 1.
func meanPoint(x float64, values []float64) figure.Point {
	mean, sd := values[0], 0.0
	if len(values) > 1 {
		mean, sd = stat.MeanStdDev(values, nil)
	}
	return figure.Point{X: x, Y: mean, Low: max(0, mean-sd), High: min(1, mean+sd)}
}

// meanCurve is the precision-recall curve of one run, or the mean precision of several at each recall that all reach.
// A run's precision at a recall is that of the first threshold which reaches it, so the area under it is the AP.
func meanCurve(runs []*results.Cell) (points []figure.Point) {
	const steps = 250 // finer than print can show
	rank := func(c *results.Cell) metrics.Ranking { return metrics.Rank(c.Fit.Outputs, c.Data.TestSet.Gold) }
	if len(runs) == 1 {
		return curvePoints(rank(runs[0]).Curve(steps), false)
	}
	var curves [][]metrics.Point
	end := 1.0
	for _, c := range runs {
		curve := rank(c).Curve(math.MaxInt)
		if len(curve) == 0 { // it has no correct output
			return nil
		}
		curves = append(curves, curve)
		end = min(end, curve[len(curve)-1].Recall)
	}
	for step, recall := 1, 0.0; recall < end; step++ {
		recall = min(end, float64(step)/steps)
		var precisions []float64
		for _, curve := range curves {
			first := sort.Search(len(curve), func(i int) bool { return curve[i].Recall >= recall })
			precisions = append(precisions, curve[first].Precision)
		}
		points = append(points, meanPoint(recall, precisions))
	}
	return points
}

// bandNotes says what the bands of some rows' curves show, if they have any.
func bandNotes(a *analysis.Analysis, rows []*results.Cell) []string {
	counts := seedCounts(a, rows)
	if len(counts) == 0 {
		return nil
	}
	seeds := fmt.Sprint(counts[0])
	if len(counts) > 1 {
		seeds += fmt.Sprintf(" to %d", counts[len(counts)-1])
	}
	return []string{fmt.Sprintf("Bands: the mean ± sample standard deviation over %s seeds.", seeds)}
}
