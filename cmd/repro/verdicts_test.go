package main

import (
	"fmt"
	"strings"
	"testing"

	"repro/metrics"
	"repro/results"
)

// claimSpec has enough test bags to judge by. Its paper has a rank at θ = 2 only.
const claimSpec = `[dataset]
format = "synthetic"
synthetic = { train_bags = 200, test_bags = 200, features = 80, relations = 8 }
negatives = "drop"
[grid]
theta = [2, 3]
model = ["drmc-b", "multir"]
rank = "paper"
[models.multir]
epochs = 1
[cv]
steps = 5
[report]
resamples = 100
[paper]
ranks = [{ model = "drmc-b", theta = 2, mean = 30, sd = 1, chosen = 30 }]
[[claims]]
text = "At every θ"
kind = "beats"
metric = "ap"
cells = "drmc-b"
others = "multir"
[[claims]]
text = "At one θ"
kind = "beats"
metric = "ap"
cells = { model = "drmc-b", theta = 2 }
others = "multir"
[[claims]]
text = "In recall"
kind = "beats"
metric = "recall"
cells = { model = "drmc-b", theta = 2 }
others = "multir"
[[claims]]
text = "In MAP"
kind = "beats"
metric = "map"
cells = { model = "drmc-b", theta = 2 }
others = "multir"
[[claims]]
text = "It peaks"
kind = "peaks"
metric = "ap"
cells = { model = "drmc-b", theta = 2 }
`

func TestAnUntestedClaimSaysWhy(t *testing.T) {
	u := newUser(t)
	u.write("claims.toml", claimSpec)
	printed := u.stdout(0, "run claims.toml")
	u.contains(printed,
		"undecided  At every θ (1 hold, 0 fail, 1 undecided)",
		"The rank of DRMC-b at θ = 3 under [paper]: not in this spec; add it, or narrow the claim",
		"holds      At one θ",
		"undecided  In recall", "Recall is the same for every model that scores all cells",
		"undecided  In MAP", "(no interval: rare relations)",
		"undecided  It peaks", "raise cv.steps")
	u.contains(u.read("out/claims/report.html"),
		"(no interval: rare relations)", "No interval (rare relations): The AP or the F1 of a relation",
		"all the pairs of cells that this study compares (1)")
	u.contains(u.read("out/claims/metrics.json"), `"map": "rare relations"`)
	u.contains(u.read("out/claims/tables/intervals.csv"), "low,high,doubt\n", ",rare relations\n")
	u.contains(u.read("out/claims/tables/differences.csv"), "p_holm,holm_family,doubt\n", ",1,rare relations\n")

	id := decode[[]listedRun](u, u.stdout(0, "runs --json"))[0].ID
	u.repro(0, "report --out past --run "+id)
	if u.read("past/tables/claims.csv") != u.read("out/claims/tables/claims.csv") {
		t.Error("the past run has other verdicts")
	}
}

func TestASmallTestSetGetsNoInterval(t *testing.T) {
	u := newUser(t)
	u.writeBags("")
	shown := []string{u.stdout(0, "run own.toml"), u.read("out/own/report.html"), u.read("out/own/tables/comparison.md")}
	for _, text := range shown {
		u.contains(text, "(no interval: small test set)", "Fewer than 60 test bags have a fact")
		if strings.Contains(text, " [0.") || strings.Contains(text, " [1.") {
			t.Errorf("there is an interval in:\n%.3000s", text)
		}
	}
}

func TestACellWithoutThePapersRankIsNamedThoughNoClaimNeedsIt(t *testing.T) {
	u := newUser(t)
	withoutClaims, _, _ := strings.Cut(claimSpec, "[[claims]]")
	u.write("s.toml", withoutClaims)
	const warning = `rank = "paper" leaves out DRMC-b at θ = 3`
	u.contains(u.stderr(0, "plan s.toml"), warning)
	u.contains(u.stderr(0, "run s.toml"), warning)
	u.contains(u.read("out/s/report.html"), "leaves out DRMC-b at θ = 3")
}

func TestAClaimThatItsTestsLeaveUndecidedSaysWhy(t *testing.T) {
	u := newUser(t)
	withoutClaims, _, _ := strings.Cut(claimSpec, "[[claims]]")
	u.write("s.toml", withoutClaims+`[[claims]]
text = "Exact"
kind = "near"
metric = "ap"
cells = { model = "drmc-b", theta = 2 }
value = 0.5
tolerance = 0`)
	u.repro(0, "run s.toml")
	ap, _ := decode[results.Metrics](u, u.read("out/s/metrics.json")).Cells[0].Metrics.Get(metrics.AP)
	u.edit("s.toml", "value = 0.5", fmt.Sprint("value = ", ap))
	u.contains(u.stdout(0, "run s.toml"), "undecided  Exact", "Not decided: DRMC-b")
}
