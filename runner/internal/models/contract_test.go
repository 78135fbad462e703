package models

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/settings/param"
	"repro/metrics"
)

func syntheticCorpus(t *testing.T) *dataset.Corpus {
	t.Helper()
	generator := dataset.DefaultGenerator()
	generator.TrainBags, generator.TestBags, generator.Features = 300, 150, 200
	corpus, err := dataset.Load(dataset.Source{Format: dataset.Synthetic, Generator: generator, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return corpus
}

// jobsOf has the model's defaults: a fit, and for a ranked model a fold as well.
func jobsOf(m Model) []job.Job {
	fit := job.Job{Kind: job.Fit, Model: m.Name, Theta: 2, Seed: 1}
	for _, field := range m.Params {
		fit.Params = append(fit.Params, job.Setting{Name: field.Name, Value: field.Default})
	}
	if !m.Ranked {
		return []job.Job{fit}
	}
	fold := fit
	fit.Rank = 40
	fold.Kind, fold.Fold, fold.Folds, fold.Steps, fold.Criterion = job.Fold, 1, 5, 30, job.AP
	return []job.Job{fit, fold}
}

func runJob(ctx context.Context, corpus *dataset.Corpus, m Model, batch ...job.Job) ([]job.Result, error) {
	shared, err := job.NewCorpus(corpus, dataset.Negatives{Test: true})
	if err != nil {
		return nil, err
	}
	var complete []job.Job
	for _, j := range batch {
		complete = append(complete, job.Complete(j, shared.Data, m.Method))
	}
	done, err := shared.Run(ctx, m.Method, complete)
	var results []job.Result
	for _, d := range done {
		results = append(results, d.Result)
	}
	return results, err
}

func mustRun(t *testing.T, corpus *dataset.Corpus, m Model, batch ...job.Job) job.Result {
	t.Helper()
	results, err := runJob(t.Context(), corpus, m, batch...)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

// priorAP scores each relation by its frequency in training.
func priorAP(corpus *dataset.Corpus) float64 {
	counts := make([]float64, corpus.Learnable)
	for _, label := range slices.Concat(dataset.Labels(corpus.Train)...) {
		counts[label]++
	}
	return metrics.Rank(metrics.Cells(slices.Repeat(counts, len(corpus.Test)), len(counts)), dataset.Labels(corpus.Test)).AP()
}

// impatient is cancelled at a certain look, so that promptness is counted and not timed.
type impatient struct {
	context.Context
	cancel context.CancelFunc
	looks  atomic.Int64
}

const patience = 5

func (c *impatient) Err() error {
	if c.looks.Add(1) == patience {
		c.cancel()
	}
	return c.Context.Err()
}

func TestEveryModelKeepsTheContract(t *testing.T) {
	for _, m := range All {
		t.Run(m.Name, func(t *testing.T) {
			t.Parallel()
			corpus, jobs := syntheticCorpus(t), jobsOf(m)
			first := mustRun(t, corpus, m, jobs[0]) // Run refuses scores that are not finite
			if ap, _ := first.Metrics.Get(metrics.AP); ap < 1.5*priorAP(corpus) {
				t.Errorf("AP is %.3f, and the prior's %.3f", ap, priorAP(corpus))
			}
			if !reflect.DeepEqual(corpus, syntheticCorpus(t)) {
				t.Error("the model changed its data")
			}

			relabelled := syntheticCorpus(t)
			for i := range relabelled.Test {
				relabelled.Test[i].Labels = []int32{int32(i % 3)}
			}
			second := mustRun(t, relabelled, m, jobs[0])
			if !slices.Equal(first.Outputs, second.Outputs) || first.TestSet == second.TestSet || first.Metrics == second.Metrics {
				t.Error("a second run, with other test labels, must give the same scores, and another fingerprint and other metrics")
			}
			for _, fold := range jobs[1:] {
				if !reflect.DeepEqual(mustRun(t, corpus, m, fold), mustRun(t, relabelled, m, fold)) {
					t.Error("a fold depends on the test labels")
				}
			}

			ctx := new(impatient)
			ctx.Context, ctx.cancel = context.WithCancel(t.Context())
			defer ctx.cancel()
			if _, err := runJob(ctx, corpus, m, jobs[0]); !errors.Is(err, context.Canceled) || ctx.looks.Load() > 2*patience {
				t.Errorf("cancelled at look %d, it returned %v after %d", patience, err, ctx.looks.Load())
			}

			for _, split := range [][]dataset.Example{corpus.Train, corpus.Test} {
				split[0].Mentions, split[1].Mentions = nil, []dataset.Mention{{}}
			}
			for _, jobs[0].Theta = range []int{10, 1e9} {
				mustRun(t, corpus, m, jobs[0])
			}
		})
	}
}

func isNoProbability(p metrics.Prediction) bool { return p.Score < 0 || p.Score > 1 }

func TestEveryModelDeclaresItsTraitsTruly(t *testing.T) {
	for _, m := range All {
		t.Run(m.Name, func(t *testing.T) {
			t.Parallel()
			if named, _ := Named(m.Name); named.Method.Entry() != m.Method.Entry() {
				t.Error("another model has its name")
			}
			if m.Label == "" || m.Doc == "" || m.Cost.seconds <= 0 || m.Cost.bytes == nil {
				t.Error("it lacks a label, a doc or a cost")
			}
			if m.Method.CanFit() != (m.NotExportable == "") {
				t.Error("it must either be exportable or say why not")
			}
			if m.Inductive != "" && !slices.Contains(param.Names(m.Params), m.Inductive) {
				t.Errorf("it has no parameter %s", m.Inductive)
			}

			corpus := syntheticCorpus(t)
			corpus.Train = corpus.Train[:30]
			corpus.Test = corpus.Test[:15]
			fit := jobsOf(m)[0]
			result := mustRun(t, corpus, m, fit)
			if scoresAll := len(result.Outputs) == len(corpus.Test)*corpus.Learnable; scoresAll == m.WinnersOnly {
				t.Errorf("it gives %d outputs, and WinnersOnly is %v", len(result.Outputs), m.WinnersOnly)
			}
			if hasPath := len(result.Steps) > 0; hasPath != m.Ranked {
				t.Errorf("it takes %d steps, and Ranked is %v", len(result.Steps), m.Ranked)
			}
			if m.Probabilities && !m.Logits && slices.ContainsFunc(result.Outputs, isNoProbability) {
				t.Error("it declares probabilities, and gives other scores")
			}
			// A seed may steer the way to an optimum, and so move a score by as much as the solver's tolerance.
			fit.Seed++
			reseeded := mustRun(t, corpus, m, fit).Outputs
			near := func(a, b metrics.Prediction) bool { return math.Abs(a.Score-b.Score) < 1e-3 }
			if same := slices.EqualFunc(result.Outputs, reseeded, near); same == m.Random {
				t.Errorf("another seed leaves its outputs the same: %v, and Random is %v", same, m.Random)
			}
			corpus.Test[0].Head = ""
			if _, err := runJob(t.Context(), corpus, m, fit); (err != nil) != m.NeedsEntities {
				t.Errorf("without an entity it gives %v, and NeedsEntities is %v", err, m.NeedsEntities)
			}
		})
	}
}

func TestAFitIsTheSameAloneAndOnASharedPath(t *testing.T) {
	corpus := syntheticCorpus(t)
	for _, m := range []Model{drmcBias, drmcOnes} {
		fit := jobsOf(m)[0]
		low, high, path := fit, fit, fit
		low.Rank, high.Rank = 5, 250
		path.Kind, path.Rank, path.Steps = job.Path, 0, 20
		batch := []job.Job{high, low, path, fit}
		together, err := runJob(t.Context(), corpus, m, batch...)
		if err != nil {
			t.Fatal(err)
		}
		for i, j := range batch {
			if !reflect.DeepEqual(together[i], mustRun(t, corpus, m, j)) {
				t.Errorf("%s differs on a shared path", j)
			}
		}
	}
}
