// Package solver completes the joint matrix of features and labels by DRMC-b
// and DRMC-1 (Fan et al., 2014). Matrices go in and a path of steps comes out.
// docs/method.md gives the mathematics.
package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"repro/internal/settings/param"
)

// Variant says how a model gets its bias.
type Variant int

const (
	// Bias is DRMC-b: Z₀ = [X Y], with a bias for each label.
	Bias Variant = iota
	// Ones is DRMC-1: Z₀ = [1 X Y], with the first column reset after each step.
	Ones
)

// Params are the settings of the algorithm.
type Params struct {
	Lambda     float64 `json:"lambda" range:"[0,1e12]" doc:"weight λ of the label loss against the feature loss"`
	TauZ       float64 `json:"tau_z" range:"(0,1e12]" doc:"step size τ_z of the matrix"`
	TauB       float64 `json:"tau_b" range:"[0,1e12]" doc:"step size τ_b of the bias, which only DRMC-b has"`
	Eta        float64 `json:"eta" range:"(0,1)" doc:"μ starts at η·σ₁ and falls by this factor"`
	MuFinal    float64 `json:"mu_final" range:"(0,1e12]" doc:"the last μ"`
	Tolerance  float64 `json:"tolerance" range:"[0,inf)" doc:"the relative change of Z that ends a value of μ"`
	InnerSteps int     `json:"inner_steps" range:"[1,1e6]" doc:"most steps at one μ"`
	MaxSteps   int     `json:"max_steps" range:"[1,1e6]" doc:"most steps in all"`
	Engine     string  `json:"engine" oneof:"fast dense" doc:"dense is the algorithm as printed, for small matrices"`
}

// Defaults returns the paper's settings, and those of its authors' program where it is silent.
func Defaults() Params {
	return Params{
		Lambda:     1,
		TauZ:       0.5,
		TauB:       0.5,
		Eta:        0.01,
		MuFinal:    0.01,
		Tolerance:  1e-4,
		InnerSteps: 100,
		MaxSteps:   10000,
		Engine:     "fast",
	}
}

// DefaultExactRank is the ExactRank of Options that leave it zero.
const DefaultExactRank = 200

// Options say which path to follow and how far.
type Options struct {
	Variant Variant
	Params  Params
	// The path ends once it has had a step of rank at most TargetRank, and
	// MinSteps steps. A negative target is never reached. Neither changes any step.
	TargetRank, MinSteps int
	// No step of rank at most ExactRank is an estimate. It must be at least
	// TargetRank for the target's step to be exact. Time grows as its square.
	ExactRank int
	// AllRows makes Step.Scores cover the training rows too, before the test rows.
	AllRows bool
	// Screen asks the fast engine for a quicker path that is a little less exact, as suits the search for
	// a fold's best step. Problems with the same rows of X then share work. Solve may give ErrUnscreened.
	Screen bool
	// Seed seeds the fast engine's starting vectors.
	Seed uint64
}

// firstScored returns the first row that has scores.
func (o Options) firstScored(p Problem) int {
	if o.AllRows {
		return 0
	}
	return len(p.Y)
}

// Step is the state after one step of the path.
type Step struct {
	// Number counts from 1.
	Number, Rank int
	Mu           float64
	// Estimate marks an early step of the fast engine, whose rank and scores
	// are not held to its tolerance. The step at Params.MaxSteps never is one.
	Estimate bool
	// Clearance is set by a screen. It is how far the nearest singular
	// value was from the threshold, as a share of that. If it is tiny, the rank is in doubt.
	Clearance float64
	// Scores computes z for each test row and label, row by row, without the
	// bias. It is valid until the visitor returns.
	Scores func() []float64
}

// Stop says why a path ended.
type Stop string

// The reasons for a path to end.
const (
	TargetReached Stop = "target rank reached"
	Converged     Stop = "converged at the final μ"
	StepLimit     Stop = "max_steps reached"
)

// An engine holds Z and b, and takes steps.
type engine interface {
	// largestSingularValue returns σ₁(Z₀).
	largestSingularValue() float64
	// step moves b and Z along the gradient, and lowers the singular values of Z by τ_z·μ.
	step(ctx context.Context, mu float64) (outcome, error)
}

// outcome is what an engine knows of a step. All but settled go into its Step.
type outcome struct {
	rank      int
	estimate  bool
	clearance float64
	// settled is the test ‖Z_new − Z‖_F / max(1, ‖Z‖_F) ≤ tolerance.
	settled bool
	scores  func() []float64
}

// numericalZero is the share of σ₁ below which a singular value adds nothing to DRMC-1's rank.
const numericalZero = 1e-9

// Solve follows the path, calls visit after each step, and says why it stopped.
func Solve(ctx context.Context, problem Problem, opts Options, visit func(Step)) (Stop, error) {
	if opts.ExactRank <= 0 {
		opts.ExactRank = max(DefaultExactRank, opts.TargetRank)
	}
	if err := errors.Join(param.Check(opts.Params), problem.check()); err != nil {
		return "", err
	}
	e, err := newEngine(ctx, problem, opts)
	if err != nil {
		return "", err
	}
	p := opts.Params
	ties := findTies(problem, opts.Variant)
	mu := p.Eta * e.largestSingularValue()
	stepsAtMu := 0
	reached := false
	for number := 1; number <= p.MaxSteps; number++ {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		out, err := e.step(ctx, mu)
		if err != nil {
			return "", fmt.Errorf("step %d: %w", number, err)
		}
		step := Step{Number: number, Rank: out.rank, Mu: mu, Estimate: out.estimate, Clearance: out.clearance}
		step.Scores = out.scores
		if !opts.AllRows { // the ties are known for the test rows only
			step.Scores = func() []float64 { return ties.restore(out.scores()) }
		}
		visit(step)
		reached = reached || out.rank <= opts.TargetRank
		if reached && number >= opts.MinSteps {
			return TargetReached, nil
		}
		if out.settled && mu == p.MuFinal {
			return Converged, nil
		}
		stepsAtMu++
		if out.settled || stepsAtMu == p.InnerSteps {
			mu = max(p.Eta*mu, p.MuFinal)
			stepsAtMu = 0
		}
	}
	return StepLimit, nil
}

func newEngine(ctx context.Context, problem Problem, opts Options) (engine, error) {
	switch isDense := opts.Params.Engine == "dense"; {
	case opts.Screen && isDense:
		return nil, ErrUnscreened
	case opts.Screen:
		return newScreen(ctx, problem, opts)
	case isDense:
		return newDenseEngine(problem, opts)
	default:
		return newFastEngine(ctx, problem, opts)
	}
}

func sigmoid(u float64) float64 { return 1 / (1 + math.Exp(-u)) }
