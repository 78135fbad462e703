package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/metrics"
	"repro/model"
	"repro/results"
)

// withJudgements writes a spec whose test labels are all NA, and are replaced. Its ranking has a known order.
func (u user) withJudgements() {
	u.writeSentences("train", 0, 90)
	u.write("test.csv", "head,tail,relation,sentence\nA,X,NA,A was born in X\nB,X,NA,B was born in X\nC,X,NA,C works for X\nD,X,NA,D saw X\n")
	u.write("judged.csv", "head,tail,relation,judgement\nA,X,born_in,1\nB,X,born_in,0\nD,X,born_in,1\nC,X,works_for,1\nZ,X,born_in,1\n")
	u.write("ranking.txt", "0.9\tB\tX\t-\tREL$born_in\n0.8\tA\tX\t-\tborn_in\n0.7\tC\tX\t-\tborn_in\n0.6\tD\tX\t-\tborn_in\n"+
		"0.95\tC\tX\t-\tworks_for\n0.99\tA\tX\t-\tlikes\n")
	u.write("judged.toml", `grid.model = ["logistic", "theirs"]
report = { resamples = 100, metrics = ["map", "ap"] }
paper.metrics = [{ label = "<Old>", source = "A book", map = 0.25 }, { model = "logistic", ap = 0.125 }]
[dataset]
format = "table"
train = "train.csv"
test = "test.csv"
negatives = "keep"
judgements = { path = "judged.csv", depth = 3, relations = ["born_in"] }
[models.theirs]
predictions = "ranking.txt"
columns = { score = 1, head = 2, tail = 3, relation = 5 }
other_relations = ["likes"]
`)
}

func TestJudgementsSetTheFactsAndTheMAPEverywhere(t *testing.T) {
	u := newUser(t)
	u.withJudgements()
	out, warnings := u.repro(0, "run judged.toml")
	u.contains(warnings, "Judgements of no test bag: 1, the first at judged.csv:6")
	// One of the two facts is within the depth, in the second place. Pooled, the facts are in the places 2, 4 and 6.
	u.expectMetrics(u.scoredCells(u.read("out/judged/metrics.json"))[1], 1e-12, map[string]float64{"map": 0.25, "weighted_map": 0.25, "ap": 0.5})
	u.contains(u.read("out/judged/tables/judged.csv"), "theirs,75%,75%,67%,67%")
	u.contains(out, "Judged share", "counts as wrong", "the top 3 outputs of each relation that counts in them (1 of 2)", "<Old> (quoted)", "from A book")
	u.contains(u.read("out/judged/report.html"), "&lt;Old&gt; (quoted)", "counts as wrong")
	if strings.Contains(out, "0.125") || strings.Contains(warnings, "seen only in test") {
		t.Errorf("a value without a source is quoted, or the file's own relation is taken for the test set's:\n%s%s", out, warnings)
	}

	u.repro(0, "cache export judged.toml --out judged.results")
	u.repro(0, "report judged.results --out again")
	for _, name := range []string{"metrics.json", "tables/judged.csv", "tables/intervals.csv"} {
		if u.read("again/"+name) != u.read("out/judged/"+name) {
			t.Errorf("the bundle gives another %s", name)
		}
	}
	u.repro(0, "run judged.toml --set dataset.judgements.depth=4 --out deeper")
	u.contains(u.stdout(0, "diff out/judged deeper"), "theirs_theta1: its MAPs are not compared", "No metric moved")
	u.contains(u.stderr(0, "run judged.toml --set dataset.negatives=drop --set grid.model=logistic"), "Judged bags that were dropped: 1")
	u.contains(u.stdout(0, "score test.csv ranking.txt --set dataset.judgements=judged.csv --set models.ranking.columns={score=1,head=2,tail=3,relation=5}"),
		"Weighted MAP", "judged.csv judges true")

	u.edit("judged.toml", `other_relations = ["likes"]`, "")
	u.contains(u.stderr(1, "run judged.toml"), `ranking.txt:6: the relation "likes" is unknown`)
	u.contains(u.stderr(1, "run judged.toml --set models.theirs.columns.relation=6"), "ranking.txt:1: the places of the columns need 6 fields")
	u.contains(u.stderr(2, "run judged.toml --set models.theirs.columns.relation=2"), "another column has the place 2")
}

func TestTheRanksByEachReadingAreThoseOfARunWithThatCriterion(t *testing.T) {
	u := newUser(t)
	u.write("small.toml", smallSpec+`[paper]
ranks = [{ model = "drmc-b", theta = 2, mean = 20, sd = 1, chosen = 20 }]
[[claims]]
text = "near the paper"
kind = "near"
metric = "cv_rank"
cells = "drmc-b"
tolerance = 1000
`)
	const run = "run small.toml --set grid.model=drmc-b --set cv.steps=90"
	u.contains(u.stdout(0, run), "DRMC-b: the verdict does not depend on the criterion", "confirms nothing")
	table := u.read("out/small/tables/readings.csv")
	var ranks []int
	for _, criterion := range []string{"mean-f1", "mean-f1-gold", "mean-f1-cutoffs", "ap"} {
		u.repro(0, run+" --set cv.criterion="+criterion)
		cell := decode[results.Metrics](u, u.read("out/small/metrics.json")).Cells[0]
		ap, _ := cell.Metrics.Get(metrics.AP)
		u.contains(table, fmt.Sprintf("DRMC-b,%s,%.1f ± %.1f (%d),%.3f,holds", criterion, cell.CV.Mean, cell.CV.SD, cell.Rank, ap))
		ranks = append(ranks, cell.Rank)
	}
	if len(slices.Compact(ranks)) == 1 {
		t.Errorf("all criteria choose the rank %d, so this test shows nothing", ranks[0])
	}
}

func TestAnExportedModelCarriesItsRichFeatures(t *testing.T) {
	u := newUser(t)
	u.writeSentences("train", 0, 90)
	u.writeSentences("test", 90, 130)
	u.repro(0, "init train.csv test.csv")
	u.contains(u.read("experiment.toml"), "features.rich = true")
	for _, mask := range []bool{false, true} {
		settings := fmt.Sprint(" --set grid.model=svm --set report.resamples=100 --set dataset.features.mask_names=", mask)
		u.repro(0, "run experiment.toml"+settings)
		u.repro(0, "export experiment.toml --cell svm_theta1"+settings)
		if got := u.stdout(0, "predict svm_theta1.model test.jsonl"); !slices.Equal(scoreRows(got), scoreRows(u.read("out/experiment/predictions/svm_theta1.tsv"))) {
			t.Errorf("masked %v: the file gives other scores than the run", mask)
		}
		u.contains(u.read("svm_theta1.model"), "repro model 2\n") // which the first release refuses
		exported, err := model.Open(u.path("svm_theta1.model"))
		u.check(err)
		features, _ := exported.Extract("Ann works for Oslo", "Ann", "Oslo")
		if !slices.Contains(features, "stem:works") || slices.Contains(features, "head-word:ann") == mask {
			t.Errorf("masked %v: the features are %q", mask, features)
		}
	}
}

// A model may weight features by their names, so the same matrix under other names is another job.
func TestRenamedFeaturesAreComputedAgain(t *testing.T) {
	u := newUser(t)
	const rows = "head,tail,relation,features\na,b,r,KIND:x y\nc,d,s,y z\ne,f,r,KIND:x z\ng,h,s,z\n"
	u.write("test.csv", "head,tail,relation,features\ni,j,r,y\nk,l,s,z\n")
	u.write("own.toml", `dataset = { format = "table", train = "train.csv", test = "test.csv" }`+"\ngrid.model = \"svm\"\nreport.resamples = 100")
	var scores []string
	for _, kind := range []string{"between", "other"} {
		u.write("train.csv", strings.ReplaceAll(rows, "KIND", kind))
		u.repro(0, "run own.toml")
		scores = append(scores, u.read("out/own/predictions/svm_theta1.tsv"))
	}
	if scores[0] == scores[1] {
		t.Error("the second run has the first one's scores")
	}
}

func TestRichFeaturesBeatTheReleasedNeuralSystemsOnGIDS(t *testing.T) {
	u := newUser(t)
	spec := `dataset = "gids-rich"
grid = { theta = 2, model = ["logistic", "pcnn", "ea", "bgwa"] }
models.logistic = { joint = true, scaling = "kinds", c = 10 } # the cell that gids-rich has chosen
claims = [{ text = "It beats them", kind = "beats", metric = "ap", cells = "logistic", others = ["pcnn", "ea", "bgwa"] }]
`
	for _, system := range []string{"pcnn", "ea", "bgwa"} {
		spec += fmt.Sprintf("models.%s.predictions = %q\n", system, realdata.Path(t, "reference/gids-dev-"+system+".tsv"))
	}
	realdata.Text(t, "gids/test.tsv") // with both files in place, nothing is downloaded
	realdata.Text(t, "gids/dev.tsv")
	u.write("neural.toml", spec)
	u.contains(u.stdout(0, "run neural.toml --data-dir "+realdata.Path(t, ".")), "holds      It beats them (3 hold")
	t.Log(u.read("out/neural/tables/claims.csv"))
}
