package svm

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"repro/dataset"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/sparse"
)

// dual solves all the relations' problems by dual coordinate descent (Hsieh, Chang, Lin, Keerthi and
// Sundararajan, 2008). Each bag has an α ≥ 0 for each relation, and the relation's weights are w = Σ α·y·x.
type dual struct {
	x      *sparse.Matrix
	labels [][]int32
	// w has a row for each column of x, and alpha one for each row of x. Both have a column for each relation.
	w, alpha dense.Matrix
	// The slacks are 1/(2·C·a): one for the bags without a relation, and for each relation one for those with it.
	negativeSlack float64
	positiveSlack []float64
	// twins is nil if no weights are shared.
	twins *twins
}

func (p Params) newDual(x *sparse.Matrix, task *dataset.Task) *dual {
	relations := len(task.Relations)
	d := &dual{
		x:             x,
		labels:        dataset.Labels(task.Train),
		w:             dense.New(x.Cols, relations),
		alpha:         dense.New(x.Rows(), relations),
		negativeSlack: 1 / (2 * p.C),
	}
	positives := make([]int, relations)
	for _, relation := range slices.Concat(d.labels...) {
		positives[relation]++
	}
	for _, count := range positives {
		odds := float64(max(1, x.Rows()-count)) / float64(max(1, count))
		d.positiveSlack = append(d.positiveSlack, d.negativeSlack/math.Pow(odds, p.Balance))
	}
	if p.Directions {
		d.twins = findTwins(task)
	}
	return d
}

// solve sweeps over the bags in a new order each time, until a whole sweep finds no gradient above the tolerance.
func (d *dual) solve(ctx context.Context, tolerance float64, rng *rand.Rand) error {
	const mostSweeps = 100_000
	scores, change := make([]float64, d.w.Cols), make([]float64, d.w.Cols)
	for range mostSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		var steepest float64
		for _, bag := range rng.Perm(d.x.Rows()) {
			steepest = max(steepest, d.update(bag, scores, change))
		}
		if steepest <= tolerance {
			return nil
		}
	}
	return errors.New("the SVM did not converge; lower c or raise tolerance")
}

// update moves each of a bag's α to its optimum, and returns the largest
// projected gradient that they had. It takes scores and change as room.
func (d *dual) update(bag int, scores, change []float64) (steepest float64) {
	columns, values := d.x.Row(bag)
	clear(scores)
	kernel.Gather(scores, values, columns, d.w.Data, d.w.Stride)
	squaredLength := kernel.Dot(values, values)
	alpha := d.alpha.Row(bag)
	for r, score := range scores {
		y, slack := -1.0, d.negativeSlack
		if slices.Contains(d.labels[bag], int32(r)) {
			y, slack = 1, d.positiveSlack[r]
		}
		// In this α the dual has the slope y·w·x − 1 + slack·α, and the curvature ‖x‖² + slack.
		slope := y*score - 1 + slack*alpha[r]
		if alpha[r] > 0 || slope < 0 {
			steepest = max(steepest, math.Abs(slope))
		}
		next := max(0, alpha[r]-slope/(squaredLength+slack))
		change[r] = y * (next - alpha[r])
		alpha[r] = next
	}
	if steepest == 0 {
		return 0
	}
	kernel.Scatter(change, 1, values, columns, d.w.Data, d.w.Stride)
	if d.twins != nil {
		d.twins.follow(d.w, columns, values, change)
	}
	return steepest
}
