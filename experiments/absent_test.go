package experiments

import (
	"slices"
	"testing"
)

func TestASelectionKnowsWhatTheGridLacks(t *testing.T) {
	const grid = minimal + `theta = [1, 2]
rank = ["cv", "paper"]
[paper]
ranks = [{ model = "drmc-b", theta = 1, mean = 5, sd = 1, chosen = 5 }]
[[include]]
model = "drmc-b"
theta = 1
rank = 30
lambda = 2
label = "Strong"
[[claims]]
text = "x"
kind = "stable"
metric = "ap"
tolerance = 1
cells = `
	const dropped = "The rank of DRMC-b at θ = 2 under [paper]"
	for _, c := range []struct {
		cells  string
		absent []string
		pinned int
	}{
		{`"mintz"`, nil, 0},
		{`"drmc-b"`, []string{dropped}, 0},
		{`{ model = "drmc-b", rank = "paper" }`, []string{dropped}, 0},
		{`{ model = "drmc-b", rank = "paper", theta = [1, 2] }`, []string{dropped}, 1},
		{`{ model = "drmc-b", rank = "paper", theta = 1 }`, nil, 1},
		{`{ model = ["drmc-b", "mintz"], rank = "cv" }`, nil, 0},
		{`{ model = "mintz", theta = [2, 9] }`, []string{"Mintz, theta = 9"}, 1},
		{`{ theta = [1, 9] }`, []string{"Any model, theta = 9"}, 4},
		{`{ model = "drmc-b", theta = [1, 2], rank = ["cv", 30] }`, []string{"DRMC-b, theta = 2, rank = 30"}, 3},
		{`{ model = "drmc-b", theta = 1, lambda = [2, 3] }`, []string{"DRMC-b, theta = 1, lambda = 3"}, 1},
		{`{ model = "drmc-b", label = ["Strong", "Weak"] }`, []string{"Weak"}, 0},
		{`{ label = "Strong", theta = [1, 2] }`, []string{"Strong, theta = 2"}, 1},
		{`["mintz", { label = "Strong", rank = 7 }]`, []string{"Strong"}, 0},
		{`{ model = ["drmc-b", "mintz"], label = "Strong" }`, []string{"Mintz"}, 0},
	} {
		spec, err := read(grid + c.cells)
		if err != nil {
			t.Fatal(err)
		}
		got := spec.Claims[0].Cells
		if !slices.Equal(got.Absent, c.absent) || len(got.Pinned) != c.pinned || len(spec.Cells) != 6 {
			t.Errorf("%s lacks %q and pins %v, of %d cells", c.cells, got.Absent, got.Pinned, len(spec.Cells))
		}
	}
}
