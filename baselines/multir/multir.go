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
	bags := release.Shuffled(task, seed)
	classes := release.NewClasses(task.Relations)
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

// learn guesses the class of each mention. If the guesses do not name just the bag's
// relations, it moves the weights away from them, towards classes that do.
func (p *perceptron) learn(bag dataset.Example) {
	classes := p.w.Classes
	cells := len(bag.Mentions) * classes
	p.scratch = slices.Grow(p.scratch[:0], cells)
	scores := dense.View(len(bag.Mentions), classes, p.scratch[:cells])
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
	named := release.Relations(guess, int32(classes-1))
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

// total returns the sum of the weights after every bag. It ranks as their mean does, so nothing divides it.
func (p *perceptron) total() softmax.Model {
	total := softmax.Model{Classes: p.w.Classes, Weights: make([]float64, len(p.w.Weights))}
	for i, w := range p.w.Weights {
		total.Weights[i] = p.bags*w - p.early.Weights[i]
	}
	return total
}
