package main

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"repro/internal/realdata"
)

// scoredCell is a cell of metrics.json as a script reads it.
type scoredCell struct {
	ID                 string
	TestSet            string `json:"test_set"`
	Metrics, Low, High map[string]float64
}

func (u user) scoredCells(text string) []scoredCell {
	u.Helper()
	return decode[struct{ Cells []scoredCell }](u, text).Cells
}

func (u user) expectMetrics(c scoredCell, tolerance float64, want map[string]float64) {
	u.Helper()
	for name, value := range want {
		got, ok := c.Metrics[name]
		if !ok || math.Abs(got-value) > tolerance || c.Low[name] > got || c.High[name] < got {
			u.Errorf("%s: %s is %v [%v, %v], want %v", c.ID, name, got, c.Low[name], c.High[name], value)
		}
	}
}

// withScoreCase copies a folder of invented data, whose pred.tsv scores each relation of 18 pairs by their names.
func (u user) withScoreCase(name string) {
	u.check(os.CopyFS(u.dir, os.DirFS(filepath.Join("testdata", "score", name))))
}

// apOfTheCases is that of pred.tsv, worked out apart from repro.
const apOfTheCases = 0.785040531364

func (u user) files() (names []string) {
	u.check(fs.WalkDir(os.DirFS(u.dir), ".", func(name string, _ fs.DirEntry, err error) error {
		names = append(names, name)
		return err
	}))
	return names
}

func TestASpecOfPredictionsNeedsNoTrainingFile(t *testing.T) {
	u := newUser(t)
	u.withScoreCase("score-only")
	stdout, stderr := u.repro(0, "run s.toml")
	u.expectMetrics(u.scoredCells(u.read("out/s/metrics.json"))[0], 1e-9, map[string]float64{"ap": apOfTheCases})

	shown := stdout + stderr + u.stdout(0, "data s.toml") + u.stdout(0, "plan s.toml")
	for _, name := range u.files() {
		if strings.HasPrefix(name, "out/") && slices.Contains([]string{".html", ".md", ".csv", ".svg"}, filepath.Ext(name)) {
			shown += u.read(name)
		}
	}
	shown = strings.ReplaceAll(shown, ",train_share,", ",") // results.csv always has the same columns
	if found := regexp.MustCompile(`(?i).{0,40}(θ|\btrain).{0,40}`).FindString(shown); found != "" {
		t.Errorf("with no training split, it says %q", found)
	}

	u.repro(0, "cache export s.toml s.results")
	u.repro(0, "report s.results --out again")
	if u.read("again/metrics.json") != u.read("out/s/metrics.json") {
		t.Error("the bundle has other metrics")
	}
	u.contains(u.stderr(2, `run s.toml --set grid.model=["theirs","logistic"]`), "logistic needs the training files")
	u.contains(u.stderr(2, "run s.toml --set grid.theta=5"), "there is no dataset.train")
	u.contains(u.stderr(2, "run s.toml --set dataset.dev=test.csv"), "there is no dataset.train")
}

func TestPredictionsCanNameTheirBagsByName(t *testing.T) {
	u := newUser(t)
	u.withScoreCase("predictions-by-name")
	u.repro(0, "run s.toml")
	u.expectMetrics(u.scoredCells(u.read("out/s/metrics.json"))[0], 1e-9, map[string]float64{"ap": apOfTheCases})

	u.write("test.tsv", u.read("test.tsv")+"m.1\tm.town100\tAnn Lee\tTown100\tNA\tAnother Ann Lee saw Town100 .\n")
	u.contains(u.stderr(1, "run s.toml"), `pred.tsv:2: "Ann Lee | Town100" fits 2 test bags`)
}

func TestScoreLeavesNothingBehindUnlessAsked(t *testing.T) {
	u := newUser(t)
	u.withScoreCase("score-only")
	u.write("run 2/pred.tsv", strings.ReplaceAll(u.read("pred.tsv"), "born_in\t0.", "born_in\t0.0"))
	u.check(os.Rename(u.path("run 2"), u.path("2é&")))
	u.check(os.Mkdir(u.path("tmp"), 0o755))
	u.env = []string{"TMPDIR=" + u.path("tmp")}
	const score = "score test.csv pred.tsv 2é&/pred.tsv"
	before := u.files()
	u.contains(u.stdout(0, score), "18 bags, 6 of them NA", "pred minus 2é&/pred", "Micro F1", "0.785")
	printed := u.stdout(0, score+" --json")
	if !slices.Equal(u.files(), before) {
		t.Errorf("the files are now %q", u.files())
	}
	if cells := u.scoredCells(printed); len(cells) != 2 || cells[0].Metrics["ap"] == cells[1].Metrics["ap"] {
		t.Errorf("got %+v", cells)
	}

	if u.stdout(0, score+" --json --out report") != printed || u.read("report/metrics.json") != printed {
		t.Error("--json does not print metrics.json")
	}
	u.contains(u.read("report/report.html"), "2é&amp;/pred")
	own := "report/predictions/" + u.scoredCells(printed)[0].ID + ".tsv"
	again := u.scoredCells(u.stdout(0, "score --json test.csv "+own))
	u.expectMetrics(again[0], 1e-9, map[string]float64{"ap": apOfTheCases})
}

func TestScoreRefusesPredictionsForAnotherTestSet(t *testing.T) {
	u := newUser(t)
	u.withScoreCase("score-only")
	rows := u.read("pred.tsv")
	withoutABag := regexp.MustCompile(`.*Town117.*\n`).ReplaceAllString(rows, "")
	for content, want := range map[string]string{
		withoutABag:                     "bad.tsv has no row for 1 of the 18 test bags, 1 of them NA",
		rows + "Cy\tBonn\tborn_in\t1\n": `bad.tsv:38: the bag "Cy | Bonn" is not in the test set`,
		strings.NewReplacer("born_in", "/born_in", "works_for", "/works_for").Replace(rows): `2 of its 2 relations ` +
			`are not in the gold file, such as "/born_in", where the nearest is "born_in"`,
		"": "bad.tsv",
	} {
		u.write("bad.tsv", content)
		stdout, stderr := u.repro(2, "score test.csv pred.tsv bad.tsv --out report")
		u.contains(stderr, want)
		if stdout != "" || u.exists("report") {
			t.Errorf("%s: it has scored all the same", want)
		}
	}
	u.write("bad.tsv", withoutABag)
	vouch := regexp.MustCompile(`models\.bad\.test_set = "\w+"`).FindString(u.stderr(2, "score test.csv bad.tsv"))
	u.repro(0, "score test.csv bad.tsv --set "+strings.ReplaceAll(vouch, " ", ""))
}

const taggedGold = `1	"The <e1>fire</e1> made <e2>smoke</e2>."
Cause(e1,e2)

2	"The <e1>smoke</e1> came from a <e2>fire</e2>."
Cause(e2,e1)

3	"The <e1>door</e1> of the <e2>house</e2>."
Part(e1,e2)

4	"A <e1>cat</e1> and a <e2>dog</e2>."
Other

5	"The <e1>fire</e1> and the <e2>smoke</e2>."
Other
`

func TestScoreTakesBareAnswers(t *testing.T) {
	u := newUser(t)
	u.write("gold.txt", taggedGold)
	u.write("a.txt", "1\tCause(e1,e2)\n2\tCause(e1,e2)\n3\tPart(e1,e2)\n4\tOther\n5\tOther\n")
	// No row of the gold file has this answer to row 5.
	u.write("b.txt", strings.Replace(u.read("a.txt"), "5\tOther", "5\tPart(e2,e1)", 1))
	printed, warnings := u.repro(0, "score gold.txt a.txt b.txt --json")
	u.contains(warnings, "Relations that only the predictions have: Part(e2,e1)")
	cells := u.scoredCells(printed)
	// The first file is scored as if it were alone: the three relations have F1 2/3, 0 and 1.
	u.expectMetrics(cells[0], 1e-9, map[string]float64{
		"accuracy": 4. / 5, "micro_f1": 2. / 3, "macro_f1": 5. / 9, "semeval_f1": (1./2 + 1) / 2,
	})
	u.expectMetrics(cells[1], 1e-9, map[string]float64{
		"accuracy": 3. / 5, "micro_f1": 4. / 7, "macro_f1": 5. / 12, "semeval_f1": (1./2 + 2./3) / 2,
	})

	if shown := u.stdout(0, "score gold.txt a.txt"); strings.Contains(shown, "\nAP") || strings.Contains(shown, "AUC") {
		t.Errorf("answers are no ranking, but it shows:\n%s", shown)
	}
	u.contains(u.stdout(0, `score gold.txt a.txt --set report.metrics=["ap","accuracy"]`), "AP: not shown", "0.800")
	strict := u.scoredCells(u.stdout(0, "score gold.txt a.txt --json --set report.threshold=3"))
	u.expectMetrics(strict[0], 1e-9, map[string]float64{"micro_f1": 2. / 3})
	u.contains(u.stderr(2, "score gold.txt a.txt --set dataset.unit=pair"), `a.txt:1: `, `dataset.unit = "sentence"`)
}

func TestASentencesAnswerMustBeatItsScoreForNA(t *testing.T) {
	u := newUser(t)
	u.write("gold.txt", taggedGold)
	u.write("logits.csv", `id,relation,score
1,"Cause(e1,e2)",-1
1,Other,-2
2,"Cause(e2,e1)",3
2,Other,4
3,"Part(e1,e2)",2
3,Other,1
4,"Part(e1,e2)",5
4,Other,6
5,Other,0
`)
	cells := u.scoredCells(u.stdout(0, "score gold.txt logits.csv --json"))
	u.expectMetrics(cells[0], 1e-9, map[string]float64{"accuracy": 4. / 5, "micro_f1": 4. / 5})
}

// The values are from NumPy and scikit-learn, for the probabilities that Jat et al. released.
func TestScoreGivesTheReferenceValuesOfGIDS(t *testing.T) {
	u := newUser(t)
	args := `score --json --set report.resamples=100 ` + realdata.Path(t, "gids/dev.tsv")
	for _, system := range []string{"pcnn", "ea", "bgwa"} {
		args += " " + realdata.Path(t, "reference/gids-dev-"+system+".tsv")
	}
	cells := u.scoredCells(u.stdout(0, args))
	for i, values := range [][]float64{
		{0.85873, 0.85737, 0.93667, 0.80524, 0.79903, 0.81214},
		{0.86727, 0.86593, 0.92667, 0.81133, 0.80385, 0.81752},
		{0.83100, 0.82963, 0.90667, 0.77784, 0.77686, 0.78790},
	} {
		for j, name := range []string{"ap", "auc", "p@300", "max_f1", "micro_f1", "macro_f1"} {
			u.expectMetrics(cells[i], 1e-4, map[string]float64{name: values[j]})
		}
	}
}

// The values are from the official scorer of SemEval-2010 task 8.
func TestScoreGivesTheReferenceValuesOfSemEval(t *testing.T) {
	u := newUser(t)
	files := realdata.Path(t, "semeval/TEST_FILE_FULL.TXT") + " " + realdata.Path(t, "reference/semeval-answers.txt")
	cells := u.scoredCells(u.stdout(0, "score --json --set report.resamples=100 "+files))
	u.expectMetrics(cells[0], 1e-4, map[string]float64{"semeval_f1": 0.7870, "micro_f1": 0.7947, "accuracy": 0.7391})
}

func TestInitTakesADevFile(t *testing.T) {
	u := newUser(t)
	u.withScoreCase("predictions-by-name")
	u.write("dev.tsv", strings.ReplaceAll(u.read("test.tsv"), "own1", "own2"))
	u.contains(u.stdout(0, "init train.tsv dev.tsv test.tsv"), "dev.tsv has 18 rows")
	spec := u.read("experiment.toml")
	u.contains(spec, "[[dataset.dev]]\npath = \"dev.tsv\"", "[[dataset.test]]\npath = \"test.tsv\"", `rank = "cv"`)
	if progress := u.stderr(0, "run experiment.toml"); strings.Contains(spec+progress, " fold") {
		t.Errorf("there is a dev split, but it speaks of folds:\n%s%s", spec, progress)
	}
}

func TestEntityIDsDecideWhereBothFilesHaveThem(t *testing.T) {
	u := newUser(t)
	u.write("gold.csv", "head_id,tail_id,head,tail,relation,sentence\nQ1,Q2,Ann,Ulm,born_in,Ann of Ulm\n")
	const header = "head_id,tail_id,head,tail,relation,score\n"
	u.write("right.csv", header+"Q1,Q2,Ann,Ulm,born_in,1\n")
	u.write("other.csv", header+"Q91,Q92,Ann,Ulm,born_in,1\n")
	u.repro(0, "score gold.csv right.csv")
	u.contains(u.stderr(2, "score gold.csv other.csv"), "other.csv:2")
}

func TestBareAnswersHaveNoRankingInAnyFile(t *testing.T) {
	u := newUser(t)
	u.write("gold.csv", "head,tail,relation,sentence\nAnn,Ulm,born_in,Ann of Ulm\nBo,Ulm,NA,Bo saw Ulm\n")
	u.write("a.csv", "head,tail,relation\nAnn,Ulm,born_in\nBo,Ulm,NA\n")
	u.write("b.csv", "head,tail,relation\nAnn,Ulm,born_in\nBo,Ulm,born_in\n")
	u.lacks(u.stdout(0, "score gold.csv a.csv b.csv --json --out o"), `"ap"`, `"auc"`)
	for _, name := range []string{"results", "intervals", "differences"} {
		u.contains(u.read("o/tables/"+name+".csv"), ",micro_f1,")
		u.lacks(u.read("o/tables/"+name+".csv"), "ap,", ",auc,")
	}
	u.repro(0, "score gold.csv o/predictions/a.tsv")
}

func TestThresholdsThatMayMisreadASentenceModelAreTold(t *testing.T) {
	u := newUser(t)
	u.write("gold.csv", "id,head,tail,relation,sentence\n1,Ann,Ulm,born_in,Ann of Ulm\n2,Bo,Ulm,NA,Bo saw Ulm\n")
	const header = "head,tail,relation,score\n"
	u.write("top.csv", header+"Ann,Ulm,born_in,0.4\nBo,Ulm,NA,0.9\n")
	u.write("all.csv", header+"Ann,Ulm,born_in,0.4\nAnn,Ulm,NA,0.3\nBo,Ulm,born_in,0.1\nBo,Ulm,NA,0.9\n")
	const score = "score gold.csv --set dataset.unit=sentence --set report.metrics=micro_f1 "
	const oneLabel, unused = "one label for each sentence", "stated threshold is not used"
	u.contains(u.stderr(0, score+"top.csv"), oneLabel)
	u.lacks(u.stderr(0, score+"top.csv --set report.thresholds.top=0"), oneLabel, unused)
	u.lacks(u.stderr(0, score+"all.csv"), oneLabel, unused)
	u.contains(u.stderr(0, score+"all.csv --set report.threshold=0.9"), unused)
}
