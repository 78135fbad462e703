package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"repro/internal/job"
	"repro/results"
)

func TestTheFoldsChooseAnyModelsParameterBlindToTheTestSet(t *testing.T) {
	u := newUser(t)
	u.withExample()
	u.edit("model/bayes.toml", "smoothing = [0.1, 1.0]", "smoothing = { cv = [1000, 0.1] }")
	u.edit("model/bayes.toml", `{ model = "bayes", smoothing = 0.1 }`, `"bayes"`)
	const args = " model/bayes.toml --set grid.model=['bayes','logistic','drmc-b'] --set models.logistic.c={cv=[1e-5,1]} --set include=[{model='logistic',c=1}]" +
		" --set models.drmc-b.eta={cv=[0.5,0.05]} --set cv={folds=2,steps=8,criterion='ap'} --set report.resamples=100" +
		" --set dataset.synthetic={train_bags=200,test_bags=80,features=150}"
	u.contains(u.stdout(0, "plan"+args), "bayes θ=2 fold 2/2 smoothing=1000", "the folds have yet to choose eta")
	u.repro(0, "run"+args)
	cells := decode[results.Metrics](u, u.read("out/bayes/metrics.json")).Cells
	for i, want := range []job.Setting{{Name: "smoothing", Value: "0.1"}, {Name: "c", Value: "1"}, {Name: "eta", Value: "0.05"}} {
		if !slices.Equal(cells[i].Chosen, []job.Setting{want}) {
			t.Errorf("%s has chosen %v", cells[i].ID, cells[i].Chosen)
		}
	}
	if cells[1].Metrics != cells[3].Metrics || cells[2].CV == nil {
		t.Errorf("the chosen C gives other metrics than the same C given, or no rank was estimated: %+v", cells)
	}
	u.contains(u.read("out/bayes/tables/choices.md"), "smoothing = 0.1")
	candidates := u.read("out/bayes/tables/candidates.csv")
	if u.repro(0, "run"+args+" --set dataset.synthetic.test_bags=30"); u.read("out/bayes/tables/candidates.csv") != candidates {
		t.Error("another test set gives the candidates other values")
	}
	u.contains(u.stderr(2, "plan"+args+" --set include=[{model='logistic',c={cv=[1]}},{model='logistic',c={cv=[2]}}]"), "two different cells would have the id logistic_theta2_ccv")
}

func TestPartsAndSweepsMakeOneReport(t *testing.T) {
	u := newUser(t)
	u.writeBags("")
	u.write("both.toml", `report.resamples = 100
cv.steps = 20
grid = { model = ["logistic", "drmc-converged"], train_share = [1, 0.5], labels_removed = [0, 0.5] }
include = [{ model = "drmc-b", rank = 15, inductive = [false, true], train_share = 1, labels_removed = 0 }]
claims = [{ text = "x", kind = "beats", metric = "ap", cells = "drmc-converged", others = "logistic" }]
[[parts]]
name = "made"
dataset = { format = "synthetic", synthetic = { train_bags = 150, test_bags = 80, features = 120, relations = 4 } }
[[parts]]
name = "own"
dataset = { format = "svm-bags", train = "train.txt", test = "test.txt", negatives = "drop" }
`)
	u.contains(u.stdout(0, "run both.toml"), "made (synthetic), 50% of the training bags, 50% of the labels removed", "Claims on own")
	cells := decode[results.Metrics](u, u.read("out/both/metrics.json")).Cells
	if len(cells) != 20 || cells[3].ID != "made_logistic_theta1_share0.5_removed0.5" || cells[3].Features >= cells[0].Features || cells[1].Metrics == cells[0].Metrics ||
		cells[14].Certificate.Residual > 1e-4 || !u.exists("out/both/predictions/own_logistic_theta1.tsv") {
		t.Errorf("the cells are %+v", cells)
	}
	if got := strings.Count(u.read("out/both/figures/figure7.csv"), "\n"); got != 1+2*2*2*2 {
		t.Errorf("Figure 7 has %d rows", got)
	}
	if got := strings.Count(u.read("out/both/tables/claims.csv"), "\n"); got != 1+2*4 {
		t.Errorf("the claim has %d rows, but should pair cells under equal conditions only", got)
	}
	u.contains(u.read("out/both/report.html"), "What induction costs", "DRMC-b inductive=true, rank 15", "At the optimum, to a relative residual", "spectral norm")

	u.repro(0, "check both.toml --update")
	u.contains(u.stdout(3, "check both.toml --set parts.1.dataset.negatives=keep"), "10 of 20 cells are as expected")
	u.contains(u.stderr(2, "plan both.toml --set dataset.negatives=keep"), "every part has this key itself")
	u.contains(u.stdout(0, "export both.toml --cell own_drmc-b_theta1_rank15"), ".model")
	u.repro(0, "cache export both.toml")
	u.check(os.Remove(u.path("train.txt")))
	u.repro(0, "cache import both.results --cache laptop.db")
	u.repro(0, "report both.toml --cache laptop.db --out laptop")
	u.contains(u.stdout(0, "diff out/both laptop"), "No metric moved")
}

func TestAReportThatIsThereIsRepairedAndFollowsItsSpec(t *testing.T) {
	u := newUser(t)
	printed, table := u.stdout(0, "run small.toml"), u.read("out/small/tables/table1.md")
	for _, spoil := range []func(){func() {}, func() { u.write("out/small/tables/table1.md", "x") }, func() { u.check(os.RemoveAll(u.path("out/small/tables"))) }} {
		if spoil(); u.stdout(0, "run small.toml") != printed || u.read("out/small/tables/table1.md") != table || u.computed() != nil {
			t.Error("a second run prints or leaves something else")
		}
	}
	for i, key := range []string{"title", "notes"} {
		u.repro(0, fmt.Sprintf("run small.toml --set %s=changed%d", key, i))
		u.contains(u.read("out/small/tables/table1.md"), fmt.Sprint("changed", i))
	}
}
