package multir

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"repro/dataset"
	"repro/internal/numeric/dense"
)

func TestAssign(t *testing.T) {
	// Three mentions; the classes are three relations and NIL.
	scores := dense.Matrix{Rows: 3, Cols: 4, Stride: 4, Data: []float64{5, 6, 0, 0, 5, 1, 2, 9, 1, 1, 3, 1}}
	for _, c := range []struct {
		mentions     int
		labels, want []int32
	}{
		{3, nil, []int32{3, 3, 3}},
		{3, []int32{0}, []int32{0, 3, 0}},    // the earlier mention wins a tie, and NIL loses one
		{3, []int32{0, 1}, []int32{0, 1, 0}}, // relation 0 chooses first
		{2, []int32{0, 1, 2}, []int32{1, 0}}, // too few mentions: by falling score
	} {
		if got := assign(scores.Slice(0, c.mentions), c.labels); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestLazyTotalIsTheSumAfterEveryBag(t *testing.T) {
	corpus, err := dataset.Load(dataset.Source{Format: dataset.Synthetic, Generator: dataset.DefaultGenerator()})
	if err != nil {
		t.Fatal(err)
	}
	task := corpus.Task(3)
	p := newPerceptron(task.Features, len(task.Relations)+1)
	want := make([]float64, len(p.w.Weights))
	for _, bag := range task.Train {
		p.learn(bag)
		floats.Add(want, p.w.Weights)
	}
	if !slices.Equal(p.total().Weights, want) || floats.Norm(want, 1) == 0 {
		t.Error("the totals differ")
	}
}
