package main

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// gonum's mat.SVD is wrong for this matrix and for its transpose. The fast engine shares no arithmetic with either.
func TestTheDenseEngineOnAWideSparseMatrix(t *testing.T) {
	u := newUser(t)
	u.write("wide.toml", `seed = 2
grid = { theta = 1, model = "drmc-b", rank = 20 }
models.drmc-b.max_steps = 2
report.resamples = 100
[dataset]
format = "synthetic"
negatives = "keep"
synthetic = { train_bags = 110, test_bags = 30, relations = 5, features = 1500 }`)
	// lastStep returns the step's number, rank, estimate mark, μ and AP.
	lastStep := func(engine string) (numbers []float64) {
		u.repro(0, "run wide.toml --set models.drmc-b.engine="+engine+" --out "+engine)
		paths, err := filepath.Glob(u.path(engine + "/paths/*"))
		u.check(err)
		lines := strings.Split(u.read(engine+"/paths/"+filepath.Base(paths[0])), "\n")
		for _, field := range strings.Split(lines[2], "\t")[:5] {
			x, err := strconv.ParseFloat(field, 64)
			u.check(err)
			numbers = append(numbers, x)
		}
		return numbers
	}
	if dense, fast := lastStep("dense"), lastStep("fast"); !floats.EqualApprox(dense, fast, 1e-9) {
		t.Errorf("the dense engine gives %v, and the fast one %v", dense, fast)
	}
}
