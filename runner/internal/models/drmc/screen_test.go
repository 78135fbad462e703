package drmc

import (
	"testing"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/settings/param"
	"repro/metrics"
	"repro/solver"
)

func TestAScreenedFoldHasTheBestStepOfThePlainPath(t *testing.T) {
	generator := dataset.DefaultGenerator()
	generator.TrainBags, generator.Features = 2500, 4000
	corpus, err := dataset.Load(dataset.Source{Format: dataset.Synthetic, Generator: generator, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	task, gold, _ := corpus.Task(1).Fold(0, 5, 1)
	j := job.Job{Kind: job.Fold, Criterion: job.AP, Steps: 50, MaxRank: 100}
	for _, field := range param.Fields(Defaults()) {
		j.Params = append(j.Params, job.Setting{Name: field.Name, Value: field.Default})
	}
	w, err := newWalker(solver.Bias, j, task, gold)
	w.opts.TargetRank, w.opts.ExactRank, w.opts.Params.MaxSteps = -1, 100, j.Steps
	screened, ok, errScreen := w.screenFold(t.Context(), j)
	plain, errPlain := w.walkFold(t.Context(), j)
	if err != nil || errScreen != nil || errPlain != nil || !ok {
		t.Fatal(err, errScreen, errPlain, ok)
	}
	if screened.Best != plain.Best || screened.Steps[screened.Best].Rank != plain.Steps[plain.Best].Rank {
		t.Errorf("the screen chooses %+v, and the plain path %+v", screened.Steps[screened.Best], plain.Steps[plain.Best])
	}
}

func TestAScreenDoesNotDecideANearTie(t *testing.T) {
	apart, nearlyZero := []float64{3, 2, 1, 0.5}, []float64{3, 3e-9, 2e-9, 1e-9}
	for name, c := range map[string]struct {
		second, clearance float64
		scores            []float64
		want              bool
	}{
		"a clear lead":                      {0.49, 0.1, apart, true},
		"a narrow lead":                     {0.499999, 0.1, apart, false},
		"a singular value at the threshold": {0.49, 1e-5, apart, false},
		"scores whose order errors decide":  {0.49, 0.1, nearlyZero, false},
	} {
		fold := foldWalk{clearances: []float64{0.1, c.clearance}}
		fold.Best, fold.Outputs = 1, metrics.Cells(c.scores, 1)
		for _, ap := range []float64{c.second, 0.5} {
			var step job.Step
			step.Metrics.Set(metrics.AP, ap)
			fold.Steps = append(fold.Steps, step)
		}
		w := walker{gold: metrics.Gold{{0}, {0}, nil, nil}}
		if got := w.isClear(job.Job{Criterion: job.AP}, fold); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
