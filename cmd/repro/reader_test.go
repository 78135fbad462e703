package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/metrics"
	"repro/results"
)

// These tests read the report as someone would who has never seen the paper.

const hostile = "<img src=x onerror=alert(1)>"

// writeMislabelled writes own.toml with tables of sentences. Each 25th test row has a wrong label, and so has the hostile one.
func (u user) writeMislabelled(more string) {
	relations, verbs := []string{"born_in", "works_in", "NA"}, []string{"was born in", "works in", "never saw"}
	for name, rows := range map[string]int{"train.tsv": 90, "test.tsv": 150} {
		text := "head\ttail\trelation\tsentence\n"
		for i := range rows {
			head, tail, label := fmt.Sprint("Ann", i), fmt.Sprint(name[:2], "town", i), relations[i%3]
			if name == "test.tsv" && i%25 == 0 {
				label = relations[(i+1)%3]
			}
			text += fmt.Sprintf("%s\t%s\t%s\t%s %s %s .\n", head, tail, label, head, verbs[i%3], tail)
		}
		if name == "test.tsv" {
			text += hostile + "\tOslo\tworks_in\t" + hostile + " was born in Oslo </td><script>alert(1)</script> secret\n"
		}
		u.write(name, text)
	}
	u.write("own.toml", `dataset = { format = "table", train = "train.tsv", test = "test.tsv", negatives = "keep" }
report.resamples = 200
grid.model = ["logistic", "mintz"]
`+more)
}

func TestMistakesShowSentencesThatAreNeverStored(t *testing.T) {
	u := newUser(t)
	u.writeMislabelled("")
	u.repro(0, "run own.toml")
	u.contains(u.read("out/own/tables/mistakes.csv"),
		",Ann25,tetown25,works_in,works_in,NA,", "<e1>Ann25</e1> works in <e2>tetown25</e2> .", "logistic_theta1,missed,")
	// Logistic regression learns the verbs, so its matrix has just the 7 wrong labels off the diagonal.
	var right, wrong int
	for _, row := range u.rowsOf("out/own/tables/confusion.csv")[1:] {
		if count := decode[int](u, row[4]); row[1] == "logistic_theta1" && row[2] == row[3] {
			right += count
		} else if row[1] == "logistic_theta1" {
			wrong += count
		}
	}
	if right != 144 || wrong != 7 {
		t.Errorf("the matrix has %d bags right and %d wrong", right, wrong)
	}

	u.repro(0, "cache export own.toml")
	u.repro(0, "report own.results --out bundle")
	u.repro(0, "run own.toml --out licensed --set report.sentences=false")
	u.contains(u.read("licensed/report.html"), "<b>Ann25</b>", "leaves the sentences out")
	for _, name := range []string{"cache.db", "bundle/report.html", "licensed/report.html", "licensed/tables/mistakes.csv"} {
		if strings.Contains(u.read(name), "secret") {
			t.Errorf("%s has a sentence", name)
		}
	}

	// A report that was written without the files is written again once they are back.
	u.check(os.Rename(u.path("test.tsv"), u.path("away")))
	u.repro(0, "report own.toml")
	u.contains(u.read("out/own/report.html"), "data files are at hand")
	u.check(os.Rename(u.path("away"), u.path("test.tsv")))
	u.repro(0, "report own.toml")
	u.contains(u.read("out/own/report.html"), "secret")
}

func TestTheBestIsMarkedAndAParameterIsPlotted(t *testing.T) {
	u := newUser(t)
	const grid = "run demo --set grid.model=[\"logistic\",\"multir\"] --set grid.theta=2 --set include=[] --set claims=[] --out out"
	terminal := u.stdout(0, grid+" --set models.logistic.c=[1,1.05,0.001]")
	cells := decode[results.Metrics](u, u.read("out/metrics.json")).Cells
	signs := make(map[string]string)
	for line := range strings.Lines(terminal) {
		if label, values, ok := strings.Cut(line, "  "); ok {
			signs[label] = strings.Fields(values)[0]
		}
	}
	near := []string{signs["Logistic c=1"], signs["Logistic c=1.05"]}
	if slices.Sort(near); !slices.Equal(near, []string{"~", "★"}) || !strings.HasPrefix(signs["MultiR †"], "0.") || len(cells) != 4 {
		t.Errorf("the marks are wrong:\n%s", terminal)
	}
	if points := u.rowsOf("out/figures/figure8.csv"); len(points) != 4 || points[1][2] != "c" || points[1][4] != "0.001" {
		t.Errorf("the plot has %q", points)
	}
	if page := u.read("out/report.html"); strings.Contains(page, "Figure ") || strings.Contains(page, "DRMC") || strings.Contains(u.read("out/tables/comparison.csv"), "★") {
		t.Error("a page without DRMC speaks of the paper, or a table for scripts has marks")
	}
}

const twoDataSets = `name = "own"
grid = { model = ["logistic", "multir", "mintz"], seed = [1, 2] }
paper.metrics = [{ label = "PCNN", source = "an invented paper", ap = 0.9876 }]
[[tables]]
caption = "Ours & theirs."
metrics = ["ap"]
baseline = "multir"
rows = [{ cells = "multir", label = "Base" }, "logistic", { quoted = "PCNN" }, "miml"]
[[parts]]
name = "a"
title = "Toy"
dataset.format = "synthetic"
[[parts]]
name = "b"
title = "Toy"
dataset = { format = "synthetic", synthetic.noise = 0.1 }
paper = {}
`

func TestATableForAPaper(t *testing.T) {
	realdata.Slow(t)
	u := newUser(t)
	u.write("own.toml", twoDataSets)
	u.repro(0, "run own.toml --out out")
	groups := decode[results.Metrics](u, u.read("out/metrics.json"))
	value := func(id string) string {
		i := slices.IndexFunc(groups.Groups, func(g results.GroupMetrics) bool { return g.ID == id })
		mean, _ := groups.Groups[i].Mean.Get(metrics.AP)
		sd, _ := groups.Groups[i].SD.Get(metrics.AP)
		if strings.Contains(id, "logistic") {
			return fmt.Sprintf("%.1f*", 100*mean)
		}
		return fmt.Sprintf("%.1f ± %.1f", 100*mean, 100*sd)
	}
	want := [][]string{
		{"Method", "Toy (a) (synthetic): AP", "Toy (b) (synthetic): AP"},
		{"Base †", value("a_multir_theta1"), value("b_multir_theta1")},
		{"Logistic ‡", value("a_logistic_theta1"), value("b_logistic_theta1")},
		{"PCNN (quoted)", "98.8", "–"},
		{"MIML", "–", "–"},
	}
	if got := u.rowsOf("out/tables/paper.csv"); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %q, want %q", got, want)
	}
	bold := `\textbf{` + strings.TrimSuffix(want[2][1], "*") + `}\rlap{$^*$}`
	u.contains(u.read("out/tables/paper.tex"), bold, `\begin{table}`, `\cmidrule(lr){4-5}`, "difference from Base", "an invented paper", "is synthetic")
	u.contains(u.read("out/tables/paper.md"), "\nThe data is synthetic", "\nToy (a) (synthetic): PCNN is quoted")
	u.contains(u.typeset("pdflatex", "", "paper", "comparison"), "Ours & theirs.")

	u.repro(0, "cache export own.toml")
	if u.repro(0, "report own.results --out bundle"); u.read("bundle/tables/paper.tex") != u.read("out/tables/paper.tex") {
		t.Error("a bundle has lost the table")
	}
	u.repro(0, "run own.toml --out out --set tables.0.percent=false --set tables.0.digits=2")
	u.contains(u.read("out/tables/paper.md"), "| 0.99 |")
}

func TestATableForAPaperRefusesWhatWouldMislead(t *testing.T) {
	u := newUser(t)
	for rows, want := range map[string]string{
		`["logistic"]`: "names 2 cells",
		`[{ cells = { model = "logistic", test_negatives = "keep" } }, { cells = { model = "mintz", test_negatives = "drop" } }]`: "different test sets",
		`[{ quoted = "PCNN" }]`: "paper.metrics",
	} {
		u.write("own.toml", "dataset.format = 'synthetic'\ngrid = { model = ['logistic', 'mintz'], test_negatives = ['keep', 'drop'] }\n"+
			"[[tables]]\nmetrics = 'ap'\nrows = "+rows)
		u.contains(u.stderr(2, "plan own.toml"), want, "own.toml:")
	}
}

func TestFiguresFindAFontOrSayWhichToInstall(t *testing.T) {
	realdata.Slow(t)
	u := newUser(t)
	const run = "run small.toml --set grid.model=logistic --set title=中文语料"
	bare := u
	bare.env = []string{"XDG_DATA_DIRS=" + u.dir}
	if output := bare.stdout(0, run); !strings.Contains(output, "fonts-noto-cjk") {
		realdata.Missing(u, "the system's fonts cannot be hidden here")
	}
	boxes := u.read("out/small/figures/figure4.png")
	if strings.Contains(u.stdout(0, run), "fonts-noto-cjk") {
		realdata.Missing(u, "no Chinese font is installed")
	}
	drawn := u.read("out/small/figures/figure4.png")
	// Boxes would be the same for any four letters.
	if u.repro(0, strings.Replace(run, "中文", "英语", 1)); drawn == boxes || drawn == u.read("out/small/figures/figure4.png") {
		t.Error("the title is not drawn")
	}
}

func TestADifferenceThatCannotBeTestedGetsNeitherMark(t *testing.T) {
	u := newUser(t)
	u.write("small.toml", smallSpec+"[[tables]]\nmetrics = 'ap'\nbaseline = 'multir'\n")
	terminal := u.stdout(0, `run small.toml --set grid.model=["multir","logistic"] --set dataset.synthetic.test_bags=40`)
	u.contains(terminal, "? 0.", "could not be tested")
	if strings.Contains(terminal, "~") || strings.Contains(u.read("out/small/tables/paper.csv"), "*") {
		t.Errorf("a small test set has decided something:\n%s", terminal)
	}
	u.contains(u.read("out/small/tables/paper.md"), "Not all differences in AP could be tested. Fewer than 60 test bags", "(synthetic): AP")
}

func TestOurValueNeverSharesARowWithAQuotedOne(t *testing.T) {
	u := newUser(t)
	u.write("own.toml", `dataset.format = "synthetic"
grid = { model = "logistic", theta = [1, 3] }
paper.metrics = [{ label = "Logistic", source = "an invented paper", ap = 0.31 }]
parts = [
  { name = "a", tables = [{ metrics = "ap", baseline = "mintz", rows = ["logistic", { cells = { theta = 1 } }] }] },
  { name = "b", tables = [{ metrics = "ap", percent = false, rows = [{ quoted = "Logistic" }] }] },
]`)
	u.repro(0, "run own.toml --out out")
	rows := u.rowsOf("out/tables/paper.csv")
	if len(rows) != 4 || rows[1][2] != "–" || rows[2][0] != "Logistic, θ = 1" || fmt.Sprint(rows[3]) != "[Logistic (quoted) – 31.0]" {
		t.Errorf("the rows are %q", rows)
	}
	u.contains(u.read("out/tables/paper.md"), "No difference was tested")
}

func TestDisagreementsAreTheBagsThatOnlyOneGetsRight(t *testing.T) {
	u := newUser(t)
	u.write("gold.jsonl", `{"token": ["Ann", "met", "Ann", "."], "h": {"name": "Ann", "pos": [2, 3]}, "t": {"name": "met", "pos": [1, 2]}, "relation": "r"}
{"token": ["Bo", "left", "Oslo"], "h": {"name": "Bo", "pos": [0, 1]}, "t": {"name": "Oslo", "pos": [2, 3]}, "relation": "s"}
`)
	// These are no probabilities, so the top two outputs of each are its answers.
	const header = "head\ttail\trelation\tscore\n"
	u.write("good.tsv", header+"Ann\tmet\tr\t9\nBo\tOslo\ts\t8\nBo\tOslo\tr\t7\n")
	u.write("poor.tsv", header+"Ann\tmet\ts\t9\nBo\tOslo\ts\t8\nAnn\tmet\tr\t7\n")
	u.contains(u.stdout(0, "score gold.jsonl good.tsv poor.tsv --out out"), "★ 1.000")
	var got []string
	for _, row := range u.rowsOf("out/tables/mistakes.csv")[1:] {
		got = append(got, strings.Join([]string{row[1][:4], row[2], row[8], row[len(row)-1]}, " "))
	}
	const sentence = " s Ann <e2>met</e2> <e1>Ann</e1> ."
	if want := []string{"poor false" + sentence, "poor missed" + sentence, "poor disagreement" + sentence}; !slices.Equal(got, want) {
		t.Errorf("the mistakes are %q", got)
	}
}

func TestThePageLeadsWithFailuresAndWithAllTheData(t *testing.T) {
	u := newUser(t)
	u.write("small.toml", smallSpec+"[models.broken]\ncommand = ['/bin/sh', '-c', 'exit 7']\n")
	u.repro(1, `run small.toml --set grid.model=["logistic","broken"] --set grid.train_share=[0.5,1]`)
	first, _, _ := strings.Cut(u.read("out/small/report.html"), `<section id="results">`)
	_, first, _ = strings.Cut(first, "<body>")
	if u.contains(first, "2 of 4 jobs failed", "exit status 7"); strings.Contains(first, "of the training bags") {
		t.Error("the ranking is that of a share of the data")
	}
}

func TestWarningsStandAboveTheRankingOfSeveralDataSets(t *testing.T) {
	u := newUser(t)
	u.writeMislabelled("")
	u.write("s.toml", `grid.model = "logistic"
report.resamples = 100
dataset = { format = "synthetic", synthetic = { train_bags = 80, test_bags = 40, features = 60, relations = 3 } }
parts = [{ name = "a" }, { name = "b" }]`)
	u.repro(0, "run s.toml")
	u.repro(0, "run own.toml --set grid.model=logistic --set report.resamples=100")
	u.edit("own.toml", `["logistic", "mintz"]`, `"logistic"`)
	u.repro(0, "report own.toml s.toml --out mixed")

	const warning = "The data is synthetic"
	for folder, want := range map[string][]string{
		"out/s": {">" + warning},
		"mixed": {">a (synthetic): " + warning, ">b (synthetic): " + warning},
	} {
		above, below, _ := strings.Cut(u.read(folder+"/report.html"), `<section id="ranking">`)
		u.contains(below, "Which method is best")
		u.contains(above, want...)
		u.lacks(below, warning)
		if got := strings.Count(above, warning); got != len(want) {
			t.Errorf("%s has the warning %d times", folder, got)
		}
	}
}

func TestAMistakeSaysThatItsBagHasMoreSentences(t *testing.T) {
	u := newUser(t)
	const header = "head,tail,relation,sentence\n"
	u.write("train.csv", header+"Ann,Oslo,born,Ann was born in Oslo\nBo,Rome,lives,Bo lives in Rome\n")
	u.write("test.csv", header+"Cy,Bern,lives,Cy was born in Bern\nCy,Bern,lives,So Cy was born in Bern\n"+
		"Di,Graz,born,Di lives in Graz\n")
	u.write("s.toml", `dataset = { format = "table", train = "train.csv", test = "test.csv" }
grid = { model = "logistic", theta = 1 }`)
	u.repro(0, "run s.toml")
	u.contains(u.read("out/s/report.html"), "This is the first of 2 sentences.")
	u.lacks(u.read("out/s/report.html"), "first of 1 ")
}
