//go:build unix

package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"repro/baselines/logistic"
	"repro/baselines/miml"
	"repro/baselines/mintz"
	"repro/baselines/multir"
	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/linear"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
	"repro/solver"
)

const theta, targetRank = 5, 37

func loadNYT10() (*job.Corpus, error) {
	in := func(name string) dataset.Input { return dataset.Input{Path: filepath.Join(*data, "nyt10", name)} }
	all, err := dataset.Load(dataset.Source{
		Format: dataset.SVMBags,
		Train:  []dataset.Input{in("training75"), in("valid25")},
		Test:   []dataset.Input{in("testSVM.pos_r.data")},
	})
	if err != nil {
		return nil, err
	}
	return job.NewCorpus(all, dataset.Negatives{})
}

// timeOurs prints the seconds of some work, without the reading of its input.
func timeOurs(ctx context.Context, work, dir string) error {
	var transposed bool
	var m, k, n int
	if _, err := fmt.Sscanf(work, "product %t %d %d %d", &transposed, &m, &k, &n); err == nil {
		fmt.Println(timeProduct(transposed, m, k, n))
		return nil
	}
	if work == "job" {
		return timeJob(ctx, dir)
	}
	corpus, err := loadNYT10()
	if err != nil {
		return err
	}
	fit := job.Job{Kind: job.Fit, Theta: theta, Rank: targetRank, Seed: 1}
	task, start := corpus.Task(fit), time.Now()
	var model *linear.Model
	switch work {
	case "solver":
		opts := solver.Options{Params: solver.Defaults(), TargetRank: targetRank, ExactRank: targetRank, Seed: 1}
		_, err = solver.Solve(ctx, problemOf(task), opts, func(s solver.Step) {
			if s.Rank <= targetRank {
				s.Scores()
			}
		})
	case "logistic":
		model, err = logistic.Defaults().Fit(ctx, task, 1)
	case "mintz":
		model, err = mintz.Defaults().Fit(ctx, task, 1)
	case "multir":
		model, err = multir.Defaults().Fit(ctx, task, 1)
	case "miml":
		model, err = miml.Defaults().Fit(ctx, task, 1)
	}
	if err == nil && model != nil {
		linear.Predict(model, task.Test)
	}
	fmt.Println(time.Since(start).Seconds())
	return err
}

func problemOf(task *dataset.Task) solver.Problem {
	return solver.Problem{
		X: linear.Rows(task), Y: dataset.Labels(task.Train), Features: task.Features, Labels: len(task.Relations),
	}
}

// timeProduct takes the mean over as many products as peers.py does, and like it into a matrix that exists.
func timeProduct(transposed bool, m, k, n int) float64 {
	const repeats = 30
	rng := rand.New(rand.NewPCG(1, 1))
	a, b, c := dense.Random(m, k, rng), dense.Random(k, n, rng), dense.New(m, n)
	multiply := func(a, b dense.Matrix) { c.AddMul(1, a, b) }
	if transposed {
		a, multiply = a.T(), c.AddTMul
	}
	for range 5 {
		multiply(a, b)
	}
	start := time.Now()
	for range repeats {
		multiply(a, b)
	}
	return time.Since(start).Seconds() / repeats
}

// writeMatrix gives the peers [X Y], a line of columns for each row, after a line with its
// shape and the value of logistic's objective that they must reach.
func writeMatrix(ctx context.Context, path string) error {
	corpus, err := loadNYT10()
	if err != nil {
		return err
	}
	task := corpus.Task(job.Job{Theta: theta})
	model, err := logistic.Defaults().Fit(ctx, task, 1)
	if err != nil {
		return err
	}
	objective, scorer := kernel.Dot(model.Weights[0], model.Weights[0])/2, model.Scorer()
	for _, e := range task.Train {
		for _, p := range scorer.Append(nil, 0, e.Bag) {
			if slices.Contains(e.Labels, p.Relation) {
				p.Score = -p.Score
			}
			objective += math.Log1p(math.Exp(p.Score))
		}
	}
	p := problemOf(task)
	text := fmt.Appendln(nil, len(p.Y), p.Features, p.Labels, objective)
	for i, row := range p.X {
		if i < len(p.Y) {
			for _, label := range p.Y[i] {
				row = append(row, int32(p.Features)+label)
			}
		}
		text = fmt.Appendln(text, strings.Trim(fmt.Sprint(row), "[]"))
	}
	return os.WriteFile(path, text, 0o600)
}
