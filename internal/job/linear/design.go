package linear

import (
	"math"
	"slices"

	"repro/dataset"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/internal/numeric/sparse"
	"repro/internal/text/lexical"
)

// Rows returns the rows of X: for each training bag and then each test bag, its features in ascending order.
// The caller owns the rows, and may change them.
func Rows(task *dataset.Task) [][]int32 {
	rows := make([][]int32, 0, len(task.Train)+len(task.Test))
	for _, example := range task.Train {
		rows = append(rows, example.Features())
	}
	for _, bag := range task.Test {
		rows = append(rows, bag.Features())
	}
	return rows
}

// Design is the matrix X of a task, with its training rows first. Columns that are
// multiples of each other are merged, which changes neither X·Xᵀ nor any fit that depends on that alone.
type Design struct {
	X, XT *sparse.Matrix
	// merged leads from a feature to its column of X.
	merged []sparse.Merged
	// scale has each feature's value before a row is divided by its length. It is nil if rows are not scaled.
	scale []float64
}

// NewDesign takes a scaling as Scaled does.
func NewDesign(task *dataset.Task, scaling string) *Design {
	x, scale := Scaled(task, scaling)
	d := &Design{scale: scale}
	d.XT, d.merged = x.T().MergeParallelRows()
	d.X = d.XT.T()
	return d
}

// Scaled returns the matrix X of a task, and the Scale of a Model on it. With the scaling "none", X has only
// 0 and 1. With "rows", each row has length 1. The other two weight each feature before that: "kinds" by
// lexical.Weight, and "idf" by 1 + log((1 + bags)/(1 + bags that have it)) in training.
func Scaled(task *dataset.Task, scaling string) (x *sparse.Matrix, scale []float64) {
	rows := Rows(task)
	if scaling != "none" {
		scale = slices.Repeat([]float64{1}, task.Features)
	}
	switch scaling {
	case "idf":
		counts := make([]float64, task.Features)
		for _, feature := range slices.Concat(rows[:len(task.Train)]...) {
			counts[feature]++
		}
		for feature, count := range counts {
			scale[feature] += math.Log(float64(1+len(task.Train)) / (1 + count))
		}
	case "kinds":
		for feature, name := range task.FeatureNames {
			scale[feature] = lexical.Weight(name)
		}
	}
	x = sparse.New(task.Features)
	for _, row := range rows {
		share := shareOf(scale, row)
		for _, feature := range row {
			x.Append(feature, share*valueOf(scale, int(feature)))
		}
		x.EndRow()
	}
	return x, scale
}

// valueOf is what a feature puts into a row, before the row is divided by its length.
func valueOf(scale []float64, feature int) float64 {
	if scale == nil {
		return 1
	}
	return scale[feature]
}

// shareOf is 1 over the length of a row that has these features, or 1 if rows are not scaled.
func shareOf(scale []float64, features []int32) float64 {
	if scale == nil || len(features) == 0 {
		return 1
	}
	var squares float64
	for _, feature := range features {
		squares += scale[feature] * scale[feature]
	}
	return 1 / math.Sqrt(squares)
}

// Model returns the model that scores a bag as its row of X times weights, plus bias.
// The weights have a row for each column of X, which is spread over the features that were merged into it.
func (d *Design) Model(weights dense.Matrix, bias []float64) *Model {
	classes := len(bias)
	m := &Model{
		Rule:    Sum,
		Classes: classes,
		Weights: [][]float64{make([]float64, len(d.merged)*classes)},
		Bias:    bias,
		Scale:   d.scale,
	}
	for feature, column := range d.merged {
		if column.Share != 0 {
			kernel.Axpy(column.Share*valueOf(d.scale, feature), weights.Row(int(column.Into)), m.row(0, int32(feature)))
		}
	}
	return m
}
