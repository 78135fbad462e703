package softmax

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"repro/internal/numeric/dense"
	"repro/internal/numeric/kernel"
)

// Fit minimises F for mentions whose labels may change between calls. It keeps
//
//	w = σ² · Σ_n x_n (y_n − α_n)ᵀ,
//
// which is the optimum when each α_n is p(· | x_n). Equal mentions share their α.
type Fit struct {
	*Mentions
	classes int
	sigma   float64
	// labels has the classes among which each mention's y is shared equally.
	labels [][]int32
	// members counts the labelled mentions of each row.
	members []float64
	// w has a row for each column of x, and alpha one for each row of x. Both have a column for each class.
	w, alpha dense.Matrix
	// random orders the rows of each sweep.
	random rand.PCG
}

// NewFit starts with no mention labelled. It draws from a copy of random.
func NewFit(mentions *Mentions, classes int, sigma float64, random *rand.PCG) *Fit {
	return &Fit{
		Mentions: mentions,
		classes:  classes,
		sigma:    sigma,
		labels:   make([][]int32, len(mentions.row)),
		members:  make([]float64, mentions.x.Rows()),
		w:        dense.New(mentions.x.Cols, classes),
		alpha:    dense.New(mentions.x.Rows(), classes),
		random:   *random,
	}
}

// Clone returns a fit that goes on just as this one would.
func (f *Fit) Clone() *Fit {
	c := *f
	c.labels = slices.Clone(f.labels)
	c.members = slices.Clone(f.members)
	c.w = f.w.Clone()
	c.alpha = f.alpha.Clone()
	return &c
}

// Model returns the present weights.
func (f *Fit) Model() Model { return f.model(f.w.Data, f.classes) }

// Scores is Model.Scores for mention n.
func (f *Fit) Scores(n int, scores []float64) { f.rowScores(int(f.row[n]), scores) }

func (f *Fit) rowScores(row int, scores []float64) {
	index, values := f.x.Row(row)
	clear(scores)
	kernel.Gather(scores[:f.classes], values, index, f.w.Data, f.classes)
}

// Label gives mention n its classes, which must not change afterwards. Without any, it takes no part in the fit.
func (f *Fit) Label(n int, classes []int32) {
	old, row := f.labels[n], int(f.row[n])
	if slices.Equal(old, classes) {
		return
	}
	f.labels[n] = classes
	alpha := f.alpha.Row(row)
	if len(old) > 0 { // take its σ²·x·(y − α)ᵀ out of w
		f.add(row, 1, alpha)
		index, values := f.x.Row(row)
		for e, j := range index {
			addLabel(f.w.Row(int(j)), old, -f.sigma*f.sigma*values[e])
		}
		f.members[row]--
	}
	if len(classes) > 0 { // it enters with α = y, which adds nothing to w
		f.members[row]++
		// The row's α becomes the mean over its members.
		kernel.Combine(1-1/f.members[row], alpha, 0, alpha)
		addLabel(alpha, classes, 1/f.members[row])
	}
}

// addLabel adds scale·y, for the y that these classes share equally.
func addLabel(to []float64, classes []int32, scale float64) {
	for _, c := range classes {
		to[c] += scale / float64(len(classes))
	}
}

// add adds scale·σ²·x·changeᵀ to w.
func (f *Fit) add(row int, scale float64, change []float64) {
	index, values := f.x.Row(row)
	kernel.Scatter(change, scale*f.sigma*f.sigma, values, index, f.w.Data, f.classes)
}

// Ascend is stochastic dual coordinate ascent (Shalev-Shwartz and Zhang, 2013),
// until the mean of ‖p − α‖₁ over the mentions is at most tolerance. It goes on
// from the last α, and gains far more from that than L-BFGS does from the last w.
func (f *Fit) Ascend(ctx context.Context, tolerance float64) error {
	const maxRounds = 100_000
	for range maxRounds {
		if done, err := f.round(ctx, tolerance); done || err != nil {
			return err
		}
	}
	return errors.New("the mention classifier did not converge; lower sigma or raise tolerance")
}

// round sweeps over all rows, and then a few times over those that were far from their fixed point.
func (f *Fit) round(ctx context.Context, tolerance float64) (converged bool, err error) {
	const sweeps = 4
	rows := make([]int32, 0, len(f.members))
	var mentions float64
	for row, members := range f.members {
		if members > 0 {
			rows = append(rows, int32(row))
			mentions += members
		}
	}
	p, step := make([]float64, f.classes), make([]float64, f.classes)
	far := tolerance
	for sweep := range sweeps {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		rand.New(&f.random).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		var total float64
		kept := rows[:0]
		for i, row := range rows {
			f.prefetch(rows[i:])
			distance := f.members[row] * f.update(int(row), p, step)
			total += distance
			if distance < far {
				continue
			}
			kept = append(kept, row)
		}
		rows = kept
		if sweep == 0 { // only this one sees all rows
			if total <= tolerance*mentions {
				return true, nil
			}
			far = total / mentions
		}
	}
	return false, nil
}

// prefetch asks the CPU for what the coming updates will read, since rows in a random order are seldom in its cache.
// It goes in three stages, as each address is known only once the stage before has arrived.
func (f *Fit) prefetch(coming []int32) {
	const ofPlace, ofRow, ofWeights = 4, 2, 1 // how many updates ahead
	if len(coming) <= ofPlace {
		return
	}
	kernel.Prefetch(f.x.Start[coming[ofPlace]:][:2])
	kernel.Prefetch(f.members[coming[ofPlace]:][:1])

	index, values := f.x.Row(int(coming[ofRow]))
	kernel.Prefetch(index)
	kernel.Prefetch(values)
	kernel.Prefetch(f.alpha.Row(int(coming[ofRow])))

	index, _ = f.x.Row(int(coming[ofWeights]))
	kernel.PrefetchRows(f.w.Data, index, f.classes)
}

// update moves a row's α towards p(· | x) by a Newton step, and returns how far apart
// they were. The entropy's curvature 1/α is taken at the larger of α and p,
// which keeps α positive. It takes p and step as room.
func (f *Fit) update(row int, p, step []float64) float64 {
	_, values := f.x.Row(row)
	var squaredLength float64
	for _, v := range values {
		squaredLength += v * v
	}
	alpha := f.alpha.Row(row)
	f.rowScores(row, p)
	normalize(p)
	// The scores fall by stiffness times what α gains, which makes a full step to p overshoot.
	stiffness := f.members[row] * f.sigma * f.sigma * squaredLength
	// step = (scale·p − α)/(1 + stiffness·max(α, p)), with the scale that keeps Σα = 1.
	distance, ofAlpha, ofP := kernel.Damping(step, alpha, p, stiffness)
	kernel.Approach(step, alpha, p, ofAlpha/ofP)
	f.add(row, -f.members[row], step)
	return distance
}
