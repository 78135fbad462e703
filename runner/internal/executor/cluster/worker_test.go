package cluster

import (
	"io"
	"strings"
	"testing"

	"repro/dataset"
	"repro/internal/job"
	"repro/runner/internal/codehash"
	"repro/runner/internal/executor"
	"repro/runner/internal/models"
)

// logisticTask has one fit of logistic regression on a synthetic corpus.
func logisticTask(t *testing.T) task {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	source := dataset.Source{Format: dataset.Synthetic, Generator: dataset.DefaultGenerator(), Seed: 1}
	loader := job.NewLoader(source)
	check(loader.Load(nil))
	corpus, err := loader.Corpus(dataset.Negatives{})
	check(err)
	m, _ := models.Named("logistic")
	fit := job.Complete(job.Job{Kind: job.Fit, Model: m.Name, Theta: 4}, corpus.Data, m.Method)
	for _, field := range m.Params {
		fit.Params = append(fit.Params, job.Setting{Name: field.Name, Value: field.Default})
	}
	fit.Code, err = codehash.Of(fit.Entry)
	check(err)
	return task{Source: source, Batches: []taskBatch{{Work: executor.Work{Jobs: []job.Job{fit}}}}}
}

func TestAWorkerRefusesOtherCodeAndOtherData(t *testing.T) {
	for want, spoil := range map[string]func(*task){
		"":           func(*task) {},
		"other code": func(t *task) { t.Batches[0].Jobs[0].Code = []job.Setting{{Name: "solver", Value: "other"}} },
		"other bags": func(t *task) { t.Source.Seed++ },
	} {
		dir := workDir(t.TempDir())
		given := logisticTask(t)
		spoil(&given)
		if err := writeSealed(taskFile, taskPath(dir.array("a"), 7), given); err != nil {
			t.Fatal(err)
		}
		if err := Work(t.Context(), dir.array("a"), 7, io.Discard); err != nil {
			t.Fatal(err)
		}
		got := dir.readResults(given.Batches[0].Jobs)[0]
		if !strings.Contains(got.Error, want) || (want == "") != (len(got.Done.Result.Outputs) > 0) {
			t.Errorf("want the error %q, but got %q and %d outputs", want, got.Error, len(got.Done.Result.Outputs))
		}
	}
}
