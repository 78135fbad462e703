package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"repro/internal/realdata"
)

type path struct {
	steps  []Step
	scores [][]float64
	stop   Stop
}

func solve(t *testing.T, p Problem, opts Options) path {
	t.Helper()
	var got path
	var err error
	got.stop, err = Solve(t.Context(), p, opts, func(s Step) {
		got.steps, got.scores = append(got.steps, s), append(got.scores, s.Scores())
	})
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / max(floats.Norm(want, 2), 1e-9)
}

func referenceProblem(t *testing.T) Problem {
	p := Problem{Features: 529, Labels: 20}
	for row := range slices.Chunk(realdata.Numbers(t, "reference/dataMatrix_small_300_120_529_20"), p.Features+p.Labels) {
		var x, y []int32
		for j, cell := range row {
			if cell == 1 && j < p.Features {
				x = append(x, int32(j))
			} else if cell == 1 {
				y = append(y, int32(j-p.Features))
			}
		}
		p.X = append(p.X, x)
		if len(p.Y) < 300 {
			p.Y = append(p.Y, y)
		}
	}
	return p
}

// The reference files are the output of the authors' MATLAB program.
func TestEnginesMatchTheAuthorsProgram(t *testing.T) {
	for _, model := range []struct {
		name    string
		variant Variant
		target  int
	}{{"drmc-b", Bias, 12}, {"drmc-1", Ones, 8}} {
		for _, c := range []struct {
			engine    string
			exactRank int
			tolerance float64
		}{{"dense", 0, 1e-8}, {"fast", 0, 1e-3}, {"fast", 100, 1e-3}} {
			t.Run(fmt.Sprint(model.name, "/", c.engine, "/", c.exactRank), func(t *testing.T) {
				t.Parallel()
				opts := Options{Variant: model.variant, Params: Defaults(), TargetRank: model.target, ExactRank: c.exactRank}
				opts.Params.Engine = c.engine
				got := solve(t, referenceProblem(t), opts)
				ranks := realdata.Numbers(t, "reference/"+model.name+".ranks.txt")
				if len(got.steps) != len(ranks) || got.stop != TargetReached {
					t.Fatalf("%s after %d steps, want the target after %d", got.stop, len(got.steps), len(ranks))
				}
				for i, s := range got.steps {
					// DRMC-1's first rank hangs on the threshold for a numerical zero.
					eitherFirst := model.variant == Ones && i == 0 && (s.Rank == 247 || s.Rank == 248)
					if s.Rank != int(ranks[i]) && !eitherFirst && !s.Estimate {
						t.Errorf("step %d has rank %d, want %v", s.Number, s.Rank, ranks[i])
					}
				}
				e := relativeError(got.scores[len(ranks)-1], realdata.Numbers(t, "reference/"+model.name+".scores.tsv"))
				t.Logf("relative error %.1e", e)
				if !(e <= c.tolerance) {
					t.Errorf("the scores are off by %g", e)
				}
			})
		}
	}
}

// randomProblem has skewed features that depend on the label.
func randomProblem(seed uint64, train, test, features, labels, perRow int) Problem {
	rng := rand.New(rand.NewPCG(seed, 7))
	p := Problem{Features: features, Labels: labels}
	for i := range train + test {
		label := int(float64(labels) * math.Pow(rng.Float64(), 2))
		var row []int32
		for range 1 + rng.IntN(2*perRow) {
			j := int(float64(features) * math.Pow(rng.Float64(), 3))
			row = append(row, int32((j+rng.IntN(2)*label*features/labels)%features))
		}
		slices.Sort(row)
		p.X = append(p.X, slices.Compact(row))
		if i < train {
			p.Y = append(p.Y, []int32{int32(label)})
		}
	}
	return p
}

// degenerate adds equal and empty rows, feature columns and label columns.
func degenerate(p Problem) Problem {
	last := len(p.X) - 1
	p.X[1], p.Y[1] = p.X[0], p.Y[0]
	p.X[2], p.Y[3] = nil, nil
	p.X[last], p.X[last-1], p.X[last-3] = nil, p.X[last-2], p.X[0]
	for _, side := range []struct {
		rows [][]int32
		cols *int
	}{{p.X, &p.Features}, {p.Y, &p.Labels}} {
		for i, row := range side.rows {
			if slices.Contains(row, 0) {
				side.rows[i] = append(slices.Clone(row), int32(*side.cols))
			}
		}
		*side.cols += 2
	}
	return p
}

// repeated puts copies of a problem on a diagonal, so that every singular value repeats.
func repeated(p Problem, copies int) Problem {
	out := Problem{Features: copies * p.Features, Labels: copies * p.Labels}
	shift := func(rows [][]int32, by int) (shifted [][]int32) {
		for _, row := range rows {
			row = slices.Clone(row)
			for k := range row {
				row[k] += int32(by)
			}
			shifted = append(shifted, row)
		}
		return shifted
	}
	var test [][]int32
	for c := range copies {
		x := shift(p.X, c*p.Features)
		out.X, test = append(out.X, x[:len(p.Y)]...), append(test, x[len(p.Y):]...)
		out.Y = append(out.Y, shift(p.Y, c*p.Labels)...)
	}
	out.X = append(out.X, test...)
	return out
}

// comparePaths holds got to want, and returns the number of estimates in it.
func comparePaths(t *testing.T, got, want path, exactRank int) (estimates int) {
	t.Helper()
	if len(got.steps) != len(want.steps) || got.stop != want.stop {
		t.Fatalf("%s after %d steps, want %s after %d", got.stop, len(got.steps), want.stop, len(want.steps))
	}
	for i, s := range got.steps {
		w, e := want.steps[i], relativeError(got.scores[i], want.scores[i])
		if s.Estimate {
			estimates++
			if w.Rank <= exactRank || math.Abs(float64(s.Rank-w.Rank)) > 3+0.1*float64(w.Rank) || !(e < 0.2) {
				t.Errorf("step %d estimates rank %d for %d, with scores off by %g", s.Number, s.Rank, w.Rank, e)
			}
		} else if s.Rank != w.Rank || !(e <= 1e-3) || math.Abs(s.Mu-w.Mu) > 1e-9*w.Mu {
			t.Fatalf("step %d: rank %d at μ = %g, want %d at %g; scores off by %g", s.Number, s.Rank, s.Mu, w.Rank, w.Mu, e)
		}
	}
	return estimates
}

func TestFastMatchesDense(t *testing.T) {
	problems := map[string]Problem{
		"tall":       randomProblem(1, 120, 40, 25, 4, 3),
		"wide":       randomProblem(2, 30, 12, 150, 5, 6),
		"square":     randomProblem(3, 50, 20, 64, 6, 4),
		"degenerate": degenerate(randomProblem(4, 40, 15, 40, 4, 3)),
		"repeated":   repeated(randomProblem(5, 6, 2, 7, 2, 2), 8),
		"full":       randomProblem(6, 25, 10, 20, 3, 40),
		"tiny":       {Features: 1, Labels: 1, X: [][]int32{{0}, {0}}, Y: [][]int32{{0}}},
		"no feature": {Labels: 2, X: [][]int32{nil, nil, nil}, Y: [][]int32{{0}, {1}}},
	}
	settings := map[string]func(*Params){
		"defaults":     func(p *Params) { p.MaxSteps = 110 },
		"large steps":  func(p *Params) { p.TauZ, p.TauB, p.Eta, p.MuFinal, p.InnerSteps = 40, 20, 0.001, 0.002, 10 },
		"heavy labels": func(p *Params) { p.Lambda, p.Eta = 60, 0.04 },
		"early change": func(p *Params) { p.Tolerance, p.Eta, p.MuFinal = 0.03, 0.1, 0.05 },
		"to zero":      func(p *Params) { p.Eta, p.TauZ = 0.4, 1 },
	}
	for problemName, problem := range problems {
		for settingName, set := range settings {
			for _, variant := range []Variant{Bias, Ones} {
				t.Run(fmt.Sprint(problemName, "/", settingName, "/", variant), func(t *testing.T) {
					t.Parallel()
					opts := Options{Variant: variant, Params: Defaults(), TargetRank: -1}
					opts.Params.MaxSteps = 30
					set(&opts.Params)
					fast := solve(t, problem, opts)
					opts.Params.Engine = "dense"
					comparePaths(t, fast, solve(t, problem, opts), DefaultExactRank)
				})
			}
		}
	}
}

// gonum's mat.SVD gives this matrix a σ₁ of 14.714, and no error. Every μ is a multiple of σ₁.
func TestTheLargestSingularValueOfASparseMatrix(t *testing.T) {
	const want = 14.399043109048575
	for _, engine := range []string{"fast", "dense"} {
		opts := Options{Variant: Ones, Params: Defaults()}
		opts.Params.Engine, opts.Params.MaxSteps = engine, 1
		first := solve(t, randomProblem(32, 110, 25, 230, 3, 2), opts).steps[0]
		if got := first.Mu / opts.Params.Eta; !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s: σ₁ is %v", engine, got)
		}
	}
}

func TestLeapKeepsTheToleranceOrIsNotTaken(t *testing.T) {
	const exactRank = 20
	for name, c := range map[string]struct {
		problem Problem
		lambda  float64
		leaps   bool
	}{
		"tall": {randomProblem(1, 700, 100, 110, 6, 5), 1, true},
		// At step 8 of DRMC-b, gonum's mat.SVD of this wide matrix would be wrong.
		"wide":         {degenerate(randomProblem(2, 110, 30, 500, 5, 12)), 0.1, true},
		"repeated":     {repeated(randomProblem(3, 36, 8, 30, 2, 5), 4), 0.1, true},
		"heavy labels": {randomProblem(1, 700, 100, 110, 6, 5), 300, false},
	} {
		for _, variant := range []Variant{Bias, Ones} {
			t.Run(fmt.Sprint(name, "/", variant), func(t *testing.T) {
				t.Parallel()
				opts := Options{Variant: variant, Params: Defaults(), TargetRank: 8, ExactRank: exactRank}
				opts.Params.Lambda, opts.Params.Eta, opts.Params.MaxSteps = c.lambda, 0.04, 25
				fast := solve(t, c.problem, opts)
				opts.Params.Engine = "dense"
				if estimates := comparePaths(t, fast, solve(t, c.problem, opts), exactRank); (estimates > 0) != c.leaps {
					t.Errorf("%d steps are estimates, but leaping should be %v", estimates, c.leaps)
				}
			})
		}
	}
}

func TestTheLastStepIsNeverAnEstimate(t *testing.T) {
	opts := Options{Params: Defaults(), TargetRank: 5, ExactRank: 5}
	opts.Params.MaxSteps = 3
	got := solve(t, randomProblem(1, 700, 100, 110, 6, 5), opts)
	if got.stop != StepLimit || got.steps[2].Estimate {
		t.Errorf("%s at %+v", got.stop, got.steps[2])
	}
}

func TestTrueTiesStayTies(t *testing.T) {
	p := degenerate(randomProblem(4, 40, 15, 40, 4, 3))
	for _, engine := range []string{"fast", "dense"} {
		opts := Options{Params: Defaults(), TargetRank: 10}
		opts.Params.Engine = engine
		got := solve(t, p, opts)
		rows := slices.Collect(slices.Chunk(got.scores[len(got.scores)-1], p.Labels))
		if !slices.Equal(rows[12], rows[13]) || floats.Norm(rows[12], 2) == 0 {
			t.Errorf("%s: equal rows score %v and %v", engine, rows[12], rows[13])
		}
		if floats.Norm(rows[14], 2) != 0 {
			t.Errorf("%s: an empty row scores %v", engine, rows[14])
		}
		if rows[0][0] != rows[0][4] || rows[0][5] != 0 {
			t.Errorf("%s: labels 0 and 4 are equal and 5 is empty, but they score %v", engine, rows[0])
		}
	}
}

func TestRefusals(t *testing.T) {
	good := randomProblem(1, 20, 5, 10, 2, 2)
	for want, spoil := range map[string]func(*Problem, *Params){
		"too large for the dense engine": func(p *Problem, s *Params) { p.Features, s.Engine = 1_000_000, "dense" },
		"too small for the fast engine":  func(_ *Problem, s *Params) { s.TauZ = 1e-9 },
		"eta: must be above 0":           func(_ *Problem, s *Params) { s.Eta = 1 },
		"no training row has a label":    func(p *Problem, _ *Params) { p.Y = make([][]int32, 20) },
		"not below 3":                    func(p *Problem, _ *Params) { p.Features = 3 },
	} {
		problem, opts := good, Options{Params: Defaults()}
		spoil(&problem, &opts.Params)
		if _, err := Solve(t.Context(), problem, opts, func(Step) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Solve(ctx, good, Options{Params: Defaults()}, func(Step) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	cancel()
}

func TestDenseTakesAThousandSquare(t *testing.T) {
	realdata.Slow(t)
	p := randomProblem(8, 800, 200, 990, 10, 8)
	opts := Options{Params: Defaults()}
	opts.Params.MaxSteps = 1
	fast := solve(t, p, opts)
	opts.Params.Engine = "dense"
	comparePaths(t, fast, solve(t, p, opts), DefaultExactRank)
}
