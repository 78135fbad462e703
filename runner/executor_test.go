package runner

import (
	"io"
	"strings"
	"testing"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
)

func TestLocalAdmitsWhatFitsInMemory(t *testing.T) {
	l := &local{opts: Options{Jobs: 3, Memory: 1000}, base: 100}
	l.account(&batch{bytes: 500}, 1)
	for bytes, want := range map[int64]bool{400: true, 401: false, 900: false} {
		if got, err := l.admits(&batch{bytes: bytes}); got != want || err != nil {
			t.Errorf("%d bytes: %v, %v", bytes, got, err)
		}
	}
	if _, err := l.admits(&batch{bytes: 901}); err == nil {
		t.Error("a batch that can never fit is left to wait")
	}
}

func TestAWorkerRefusesOtherCodeAndOtherData(t *testing.T) {
	spec, err := experiments.Load("demo", Models(), "grid.model=logistic", "grid.theta=4", "include=[]")
	if err != nil {
		t.Fatal(err)
	}
	p, err := planFromFiles(t.Context(), spec, nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*task){
		"":           func(*task) {},
		"other code": func(t *task) { t.Batches[0].Jobs[0].Code = []job.Setting{{Name: "solver", Value: "other"}} },
		"other bags": func(t *task) { t.Source.Seed++ },
	} {
		dir := workDir(t.TempDir())
		given := task{
			dataset.Source{Format: dataset.Synthetic, Generator: spec.Dataset.Generator, Seed: spec.Seed},
			[]taskBatch{{Keep: spec.Dataset.Negatives, Jobs: p.batches()[0].jobs()}},
		}
		spoil(&given)
		if err := writeSealed(taskFile, taskPath(dir.array("a"), 7), given); err != nil {
			t.Fatal(err)
		}
		err := Worker(t.Context(), dir.array("a"), 7, io.Discard)
		if got := dir.readResults(given.Batches[0].Jobs); err != nil || !strings.Contains(got[0].Error, want) || (want == "") != (len(got[0].Result.Outputs) > 0) {
			t.Errorf("want the error %q, but got %v and %.99v", want, err, got)
		}
	}
}
