// Package multir is MultiR (Hoffmann et al., 2011) as the release of Surdeanu
// et al. (2012) rewrote it: an averaged perceptron over hidden mention labels.
package multir

import (
	"context"
	"slices"

	"repro/baselines/internal/release"
	"repro/baselines/internal/softmax"
	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/numeric/dense"
	"repro/internal/settings/param"
)

// Params set up the perceptron.
type Params struct {
	Epochs int `json:"epochs" range:"[1,1e6]" doc:"passes over the training bags"`
}

// Defaults returns the published setting.
func Defaults() Params { return Params{Epochs: 50} }

// Fit returns a model that outputs for a bag the relations that win one of its
// mentions, each with its highest score among those.
func (p Params) Fit(ctx context.Context, task *dataset.Task, seed int64) (*linear.Model, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	bags, classes := release.Shuffled(task, seed), release.NewClasses(task.Relations)
	w := newPerceptron(task.Features, classes.Count())
	for epoch := range p.Epochs {
		release.Shuffle(bags, seed, epoch)
		for _, bag := range bags {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			w.learn(bag)
		}
	}
	return classes.Model(linear.Max, w.total()), nil
}

// perceptron has NIL as its last class. The sum of the weights after every bag
// is kept lazily, as bags·w − early, where early sums each update times the bags before it.
type perceptron struct {
	w, early softmax.Model
	bags     float64
	scratch  []float64
}

func newPerceptron(features, classes int) *perceptron {
	zeros := func() softmax.Model {
		return softmax.Model{Classes: classes, Weights: make([]float64, features*classes)}
	}
	return &perceptron{w: zeros(), early: zeros()}
}

func (p *perceptron) learn(bag dataset.Example) {
	classes := p.w.Classes
	p.scratch = slices.Grow(p.scratch[:0], len(bag.Mentions)*classes)
	scores := dense.Matrix{Rows: len(bag.Mentions), Cols: classes, Stride: classes, Data: p.scratch[:len(bag.Mentions)*classes]}
	guess := make([]int32, scores.Rows)
	for j, mention := range bag.Mentions {
		row := scores.Row(j)
		p.w.Scores(mention, row)
		for c, score := range row { // a tie goes to the highest class
			if score >= row[guess[j]] {
				guess[j] = int32(c)
			}
		}
	}
	named := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(guess))), func(c int32) bool { return int(c) == classes-1 })
	if !slices.Equal(named, bag.Labels) {
		for j, target := range assign(scores, bag.Labels) {
			if target != guess[j] {
				p.add(bag.Mentions[j], target, 1)
				p.add(bag.Mentions[j], guess[j], -1)
			}
		}
	}
	p.bags++
}

func (p *perceptron) add(x dataset.Mention, class int32, sign float64) {
	for _, o := range x {
		p.w.Row(o.Feature)[class] += sign * float64(o.Count)
		p.early.Row(o.Feature)[class] += sign * float64(o.Count) * p.bags
	}
}

func (p *perceptron) total() softmax.Model {
	total := softmax.Model{Classes: p.w.Classes, Weights: make([]float64, len(p.w.Weights))}
	for i, w := range p.w.Weights {
		total.Weights[i] = p.bags*w - p.early.Weights[i]
	}
	return total
}

const unassigned = -1

// assign greedily labels the mentions, the rows of scores, so that they cover
// the bag's labels. A tie goes to the earlier mention, and then to the lower class.
func assign(scores dense.Matrix, labels []int32) []int32 {
	z := slices.Repeat([]int32{unassigned}, scores.Rows)
	giveBest := func(candidates []int32) (given int) {
		mention := unassigned
		for j := range z {
			for k, r := range candidates {
				if z[j] == unassigned && (mention == unassigned || scores.Row(j)[r] > scores.Row(mention)[candidates[given]]) {
					mention, given = j, k
				}
			}
		}
		z[mention] = candidates[given]
		return given
	}
	if len(labels) > len(z) {
		left := slices.Clone(labels)
		for range z {
			k := giveBest(left)
			left = slices.Delete(left, k, k+1)
		}
		return z
	}
	for k := range labels {
		giveBest(labels[k : k+1])
	}
	allowed := append(slices.Clone(labels), int32(scores.Cols-1))
	for j := range z {
		if z[j] != unassigned {
			continue
		}
		z[j] = allowed[0]
		for _, c := range allowed {
			if scores.Row(j)[c] > scores.Row(j)[z[j]] {
				z[j] = c
			}
		}
	}
	return z
}
