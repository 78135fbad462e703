package logistic

import (
	"context"
	"math"
	"math/rand/v2"

	"repro/baselines/internal/softmax"
	"repro/dataset"
	"repro/internal/numeric/dense"
)

// fitJoint fits one softmax over the relations and NIL. A bag's relations share its label equally,
// and the intercept is the weight of a constant feature. It returns a row for each input, and then the intercepts.
func (p Params) fitJoint(ctx context.Context, in inputs, task *dataset.Task, seed int64) (dense.Matrix, error) {
	rows, added := make([]dataset.Mention, len(task.Train)), in.added.T()
	for i := range rows {
		columns, values := in.x.Row(i)
		for e, j := range columns {
			rows[i] = append(rows[i], dataset.Occurrence{Feature: j, Count: float32(values[e])})
		}
		for j, value := range append(added.Row(i)[:added.Cols:added.Cols], 1) {
			if float32(value) != 0 {
				rows[i] = append(rows[i], dataset.Occurrence{Feature: int32(in.x.Cols + j), Count: float32(value)})
			}
		}
	}
	classes := len(task.Relations) + 1
	fit := softmax.NewFit(softmax.NewMentions(rows, in.cols()+1), classes, math.Sqrt(p.C), rand.New(rand.NewPCG(uint64(seed), 1)))
	for i, e := range task.Train {
		if len(e.Labels) == 0 {
			e.Labels = []int32{int32(classes - 1)}
		}
		fit.Label(i, e.Labels)
	}
	model, err := fit.Descend(ctx, p.Tolerance)
	return dense.Matrix{Rows: in.cols() + 1, Cols: classes, Stride: classes, Data: model.Weights}, err
}
