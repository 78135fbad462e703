package main

import (
	"fmt"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/metrics"
	"repro/reports"
	"repro/results"
)

// writeSentences writes invented sentences as NAME.csv and as NAME.jsonl.
func (u user) writeSentences(name string, from, to int) {
	csv, jsonl := "Subject;Object;Label;Text\n", ""
	for i := from; i < to; i++ {
		relation := []string{"born_in", "works_for", "NA"}[i%3]
		verb := []string{"was born in", "works for", "visited"}[(i+i/11)%33%3*min(1, i%11)]
		head, tail := fmt.Sprint("Zoë ", i), fmt.Sprint("Place ", i%17)
		text := fmt.Sprintf("On day %d, %s %s %s.", i%5, head, verb, tail)
		csv += fmt.Sprintf("%s;%s;%s;%s\n", head, tail, relation, text)
		jsonl += fmt.Sprintf(`{"text": %q, "relation": %q, "h": {"name": %q}, "t": {"name": %q}}`+"\n", text, relation, head, tail)
	}
	u.write(name+".csv", csv)
	u.write(name+".jsonl", jsonl)
}

func TestFromFilesToAReportInTwoCommands(t *testing.T) {
	u := newUser(t)
	u.writeSentences("train", 0, 90)
	u.writeSentences("test", 88, 130)
	const quick = " --set report.resamples=100 --set cv.steps=10"
	u.contains(u.stdout(0, "init train.csv test.csv"), "repro run experiment.toml")
	u.contains(u.stderr(0, "run experiment.toml"+quick), `warning: Entity pairs in both splits: 2 of 42 (4.8%) test bags, such as "Zoë 88 | Place 3"`)
	u.contains(u.read("out/experiment/report.html"), "Entity pairs in both splits", "NA bags in test")
	want := u.read("out/experiment/metrics.json")
	u.contains(want, `"miml_theta1"`)

	u.contains(u.stderr(2, "init train.jsonl test.jsonl"), "experiment.toml exists")
	u.contains(u.stderr(2, "init train.jsonl test.csv --force"), "train.jsonl looks like jsonl, but test.csv like table")
	u.repro(0, "init train.jsonl test.jsonl --force")
	if u.repro(0, "run experiment.toml"+quick); u.read("out/experiment/metrics.json") != want {
		t.Error("the same sentences as jsonl give other metrics")
	}

	u.edit("train.csv", "Label", "Verdict")
	u.contains(u.stderr(2, "init train.csv --out sub/one.toml"), "train.csv:1: ", "dataset.columns.relation")
	u.repro(0, "init train.csv --out sub/one.toml --set dataset.columns.relation=verdict")
	u.contains(u.stdout(0, "data sub/one.toml"), "Training", " 63 ", " 27 ")
}

func TestDataNamesEachTrap(t *testing.T) {
	u := newUser(t)
	u.write("train.csv", "h,t,r,features\na,b,r,x x\na,b,r,x x\nc,d,s,y\ne,f,NA,x\n")
	u.write("test.csv", "h,t,r,text\na,b,S.,a b\ng,h,r,g alone\ni,j,NA,i j\n")
	u.write("own.toml", "dataset = {format = 'table', train = 'train.csv', test = 'test.csv'}\ngrid = {model = 'logistic', theta = [1, 2]}")
	var got []string
	for _, trap := range decode[reports.DataSummary](u, u.stdout(0, "data own.toml --json")).Traps {
		got = append(got, fmt.Sprint(trap.Name, " ", trap.Count, " ", trap.Serious))
	}
	if want := `Entity pairs in both splits 1 true
Relations seen only in test 1 true
Relations with fewer bags than the 5 folds 2 false
NA bags in training 1 false
NA bags in test 1 true
Duplicate rows 1 true
Rows whose sentence lacks an entity 1 true
Relations spelt alike 1 true
Bags with no features at θ = 1 2 true
Bags with no features at θ = 2 3 true`; strings.Join(got, "\n") != want {
		t.Errorf("the traps are:\n%s", strings.Join(got, "\n"))
	}
	u.contains(u.stdout(0, "data own.toml --write bags"), "train.csv:3", "test.csv:3", "2 at θ = 1, 1 at θ = 2")
	u.contains(u.read("bags/train.jsonl"), `{"id":"a | b","head":"a","tail":"b","relations":["r"],"mentions":[{"features":{"x":2},`)
	if strings.Contains(u.read("bags/test.jsonl")+u.read("bags/job.json"), "S.") {
		t.Error("a test label is given away")
	}
}

func TestPredictionsFromElsewhereAreScoredLikeAnyModel(t *testing.T) {
	u := newUser(t)
	u.repro(0, "run small.toml --set grid.model=['logistic','mintz'] --set dataset.negatives=keep --out with")
	u.repro(0, "run small.toml --set grid.model=['logistic','mintz'] --out without")
	u.write("small.toml", smallSpec+"[models.theirs]\npredictions = 'theirs.tsv'\n")
	const run = "run small.toml --set grid.model=['theirs','logistic']"
	use := func(file string) { u.write("theirs.tsv", u.read(file)) }

	use("without/predictions/logistic_theta2.tsv")
	u.repro(0, run)
	if cells := decode[results.Metrics](u, u.read("out/small/metrics.json")).Cells; cells[0].Metrics != cells[1].Metrics || cells[0].Low != cells[1].Low {
		t.Errorf("logistic's own predictions give %+v", cells)
	}
	u.contains(u.read("out/small/figures/figure4.csv"), ",theirs,")
	u.contains(u.stderr(1, run+" --set dataset.negatives.test=keep"), "has no row for 13 of the 80 test bags, 13 of them NA bags")
	u.contains(u.stderr(1, run+" --set models.theirs.test_set='0123456789abcdef'"), "is for the test set 0123456789abcdef")
	u.edit("theirs.tsv", "\t1\n", "\t0\n")
	u.contains(u.stderr(1, run), "theirs.tsv:2: gold is \"0\"")
	use("with/predictions/logistic_theta2.tsv")
	u.contains(u.stderr(1, run), "the file names 13 such bags")

	use("without/predictions/mintz_theta2.tsv")
	mintz := decode[results.Metrics](u, u.read("without/metrics.json")).Cells[1]
	u.repro(0, run+" --set models.theirs.test_set='"+mintz.TestSet+"'")
	if got := decode[results.Metrics](u, u.read("out/small/metrics.json")).Cells[0]; got.Metrics != mintz.Metrics {
		t.Errorf("mintz's own predictions give %+v", got)
	}
}

func TestEveryModelBeatsThePriorOnGIDS(t *testing.T) {
	u := newUser(t)
	realdata.Slow(t)
	u.repro(0, "init "+realdata.Path(t, "gids/test.tsv")+" "+realdata.Path(t, "gids/dev.tsv")+" --set dataset.features.rich=false")
	u.repro(0, "run experiment.toml --set grid.rank=50 --set grid.model=['drmc-b','drmc-1','mintz','multir','miml','miml-at-least-one','logistic','svm','n','f','nf','nfe','drmc-converged']"+
		" --set models.n.epochs=20 --set models.f.epochs=20 --set models.nf.epochs=20 --set models.nfe.epochs=20")
	// The prior ranks relations by frequency. Its AP is at most the precision of the commonest, and no relation has 30% of the bags.
	for _, cell := range decode[results.Metrics](u, u.read("out/experiment/metrics.json")).Cells {
		if ap, _ := cell.Metrics.Get(metrics.AP); ap < 0.3 {
			t.Errorf("%s has AP %.3f", cell.ID, ap)
		}
	}
}
