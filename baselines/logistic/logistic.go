// Package logistic is logistic regression on the 0/1 matrix that DRMC gets:
// the control that shows what the low rank adds.
package logistic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"repro/baselines/internal/lbfgs"
	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/numeric/dense"
	"repro/internal/numeric/parallel"
	"repro/internal/numeric/sparse"
	"repro/internal/numeric/svd"
	"repro/internal/settings/param"
)

// Params set up one binary model for each relation, which minimises
// C·Σ log-loss + ‖w‖²/2, with an intercept that is not penalised.
type Params struct {
	C         float64 `json:"c" range:"(0,1e9]" doc:"weight C of the loss against the penalty"`
	Tolerance float64 `json:"tolerance" range:"(0,1)" doc:"L-BFGS stops when five iterations gain less than this share"`
	Joint     bool    `json:"joint" doc:"one softmax over the relations and NA, in place of a model for each relation"`
	Scaling   string  `json:"scaling" oneof:"none rows idf kinds" doc:"rows gives each row of X length 1; idf and kinds weight its columns first, by rarity or by the kind of feature"`
	Vectors   int     `json:"vectors" range:"[0,1e4]" doc:"leading singular vectors of the training rows to add as features, as U·√(Σ − μ)"`
	Weight    float64 `json:"vector_weight" range:"(0,1e6]" doc:"factor on those features"`
}

// Defaults returns the C of scikit-learn, and the plain matrix.
func Defaults() Params { return Params{C: 1, Tolerance: 1e-6, Scaling: "none", Weight: 1} }

// Fit returns a model of the log-odds of each relation. The seed only steers the way to the optimum.
func (p Params) Fit(ctx context.Context, task *dataset.Task, seed int64) (*linear.Model, error) {
	if err := param.Check(p); err != nil {
		return nil, err
	}
	training := *task
	training.Test = nil
	design := linear.NewDesign(&training, p.Scaling)
	projection, err := p.projection(ctx, design.X, seed)
	if err != nil {
		return nil, err
	}
	x := inputs{x: design.X, xt: design.XT, added: design.X.Mul(projection).T()}
	fit := p.fitApart
	if p.Joint {
		fit = p.fitJoint
	}
	all, err := fit(ctx, x, task, seed)
	if err != nil {
		return nil, err
	}
	// The added features are linear in the others, so their weights fold into those.
	weights := all.Slice(0, x.x.Cols)
	ofAdded := all.Slice(x.x.Cols, x.cols())
	intercepts := all.Row(x.cols())
	weights.AddMul(1, projection, ofAdded)
	model := design.Model(weights, intercepts)
	if p.Joint {
		model.Rule = linear.Softmax
	}
	return model, nil
}

// fitApart returns a row of weights for each input, and then the intercepts.
func (p Params) fitApart(ctx context.Context, x inputs, task *dataset.Task, _ int64) (dense.Matrix, error) {
	weights := dense.New(len(task.Relations), x.cols()+1)
	err := parallel.For(weights.Rows, func(r int) error {
		problem := newBinary(p.C, x, func(i int) bool { return slices.Contains(task.Train[i].Labels, int32(r)) })
		w, err := lbfgs.Minimize(ctx, problem.objective, problem.start(), problem.curvature(), p.Tolerance)
		copy(weights.Row(r), w)
		return err
	})
	return weights.T(), err
}

// projection returns the P for which x·P is the added features, Weight·U·√(Σ − μ). As x·V = U·Σ,
// P is Weight·V·√(Σ − μ)/Σ. μ is the first singular value that is left out.
func (p Params) projection(ctx context.Context, x *sparse.Matrix, seed int64) (dense.Matrix, error) {
	if p.Vectors == 0 {
		return dense.New(x.Cols, 0), nil
	}
	request := svd.Request{
		Count:     p.Vectors + 1,
		Expected:  p.Vectors + 1,
		Floor:     1e-3,
		Tolerance: 1e-4,
		Rand:      rand.New(rand.NewPCG(uint64(seed), 0)),
	}
	top, err := svd.Sparse(x).Leading(ctx, request)
	if err != nil || len(top.S) == 0 {
		return dense.New(x.Cols, 0), err
	}
	mu := top.S[len(top.S)-1]
	factors := make([]float64, len(top.S))
	for i, s := range top.S {
		factors[i] = p.Weight * math.Sqrt(s-mu) / s
	}
	return top.V.ScaleColumns(factors), nil
}
