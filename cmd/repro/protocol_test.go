//go:build unix

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"repro/metrics"
	"repro/results"
)

const protocolSpec = `[dataset]
format = "table"
train = "train.csv"
test = "test.csv"
negatives = "keep"
[grid]
model = ["logistic"]
[cv]
folds = 2
steps = 8
[report]
resamples = 100
[models.mine]
command = ["sh", "model.sh"]
scale = 1
`

// protocolModel scores a bag by whether it has a relation's cue, plus noise from the seed, times the parameter scale.
const protocolModel = `seed=$(sed 's/.*"seed":\([0-9]*\).*/\1/' "$1/job.json")
scale=$(sed 's/.*"scale":\([-0-9.]*\).*/\1/' "$1/job.json")
awk -F'"' -v seed="$seed" -v scale="$scale" 'BEGIN { print "bag\trelation\tscore" } {
  for (r = 0; r < 3; r++) print $4 "\tr" r "\t" scale * (0.4 * ($0 ~ "cue" r) + (NR * (seed + 6) * (r + 3)) % 17 / 30)
}' "$1/test.jsonl" >"$1/scores.tsv"
`

// writeSplit invents bags whose cue tells their relation three times in four. Shift moves every label to another.
func (u user) writeSplit(name string, bags, shift int) {
	rng := rand.New(rand.NewPCG(uint64(bags), 1))
	text := "head,tail,relation,features\n"
	for i := range bags {
		relation := rng.IntN(4)
		cue := []int{relation, rng.IntN(4)}[rng.IntN(4)/3]
		label := []string{"r0", "r1", "r2", "NA"}[(relation+shift)%4]
		if shift > 0 && i%9 == 0 {
			label = "only_in_test"
		}
		text += fmt.Sprintf("%s%d,x,%s,cue%d w%d w%d\n", name, i, label, cue, rng.IntN(20), rng.IntN(20))
	}
	u.write(name+".csv", text)
}

func newProtocolUser(t *testing.T) user {
	u := newUser(t)
	u.env = []string{"PATH=/usr/bin:/bin"}
	u.write("small.toml", protocolSpec)
	u.write("model.sh", protocolModel)
	u.writeSplit("train", 120, 0)
	u.writeSplit("dev", 70, 0)
	u.writeSplit("test", 100, 0)
	return u
}

// runWith takes settings apart at spaces, and returns metrics.json.
func (u user) runWith(settings string) results.Metrics {
	u.Helper()
	u.repro(0, "run small.toml --set "+strings.Join(strings.Fields(settings), " --set "))
	return decode[results.Metrics](u, u.read("out/small/metrics.json"))
}

func (u user) kindsComputed() (kinds string) {
	for _, j := range u.computed() {
		kinds += " " + string(j.Kind)
	}
	return strings.TrimSpace(kinds)
}

func metricOf(c results.CellMetrics, m metrics.Metric) float64 {
	if value, ok := c.Metrics.Get(m); ok {
		return value
	}
	return math.NaN()
}

func TestTestLabelsChangeNoChoice(t *testing.T) {
	const all = `grid.model=["drmc-b","logistic","multir","mine"] grid.seed=[1,2] report.metrics=macro_f1 ` +
		`models.logistic.c={cv=[0.01,1]} models.multir.epochs={cv=[1,5]} models.mine.scale={cv=[-5,5]} `
	for _, settings := range []string{
		"cv.criterion=mean-f1",
		"cv.criterion=macro_f1 report.threshold=cv dataset.unit=sentence",
		"dataset.dev=dev.csv cv.criterion=p@20",
		"dataset.dev=dev.csv cv.criterion=map report.threshold=cv",
		"dataset.dev=dev.csv cv.criterion=accuracy dataset.unit=sentence",
	} {
		t.Run(settings, func(t *testing.T) {
			u := newProtocolUser(t)
			before := u.runWith(all + settings).Cells
			u.writeSplit("test", 100, 1)
			u.check(os.Remove(u.path("cache.db")))
			after := u.runWith(all + settings).Cells
			for i, a := range before {
				b := after[i]
				if a.Rank != b.Rank || !slices.Equal(a.Chosen, b.Chosen) || !reflect.DeepEqual(a.Threshold, b.Threshold) {
					t.Errorf("a choice has changed:\n%+v\n%+v", a, b)
				}
				if a.Threshold == nil || a.Rank == 0 && a.Chosen == nil || a.Metrics == b.Metrics {
					t.Errorf("%s has chosen nothing, or its metrics ignore the labels", a.ID)
				}
				if a.Model == "mine" && a.Chosen[0].Value != "5" {
					t.Errorf("%s has chosen the scores that are upside down", a.ID)
				}
			}
		})
	}
}

func TestTheDevSplitChoosesAtOneTrainingEachAndIsNotTrainedOn(t *testing.T) {
	u := newProtocolUser(t)
	chosen := u.runWith("dataset.dev=dev.csv models.logistic.c={cv=[0.001,0.1,10]} cv.criterion=auc").Cells[0]
	if kinds := u.kindsComputed(); kinds != "dev dev dev fit" {
		t.Errorf("the jobs were %s", kinds)
	}
	// Each trial is a run that has the dev split for its test split.
	best, bestAUC := "", 0.0
	for _, c := range u.runWith("dataset.test=dev.csv models.logistic.c=[0.001,0.1,10]").Cells {
		if auc := metricOf(c, metrics.AUC); auc > bestAUC {
			best, bestAUC = strings.TrimPrefix(c.ID, "logistic_theta1_c"), auc
		}
	}
	plain := u.runWith("models.logistic.c=" + best).Cells[0]
	if chosen.Chosen[0].Value != best || plain.Metrics != chosen.Metrics || plain.TrainingSet != chosen.TrainingSet {
		t.Errorf("with the dev split %+v, and with its best value %s, %+v", chosen, best, plain)
	}

	printed := u.stdout(0, "data small.toml --set dataset.dev=test.csv")
	u.contains(printed, "SERIOUS: 100 of 100 (100.0%) test bags", "SERIOUS: 100 of 100 (100.0%) dev bags; if they are")
	u.contains(u.stdout(0, "data small.toml --set dataset.dev=train.csv"), "120 of 120 (100.0%) dev bags, such as")
	u.writeSplit("dev", 70, 1)
	u.contains(u.stdout(0, "data small.toml --set dataset.dev=dev.csv"), "SERIOUS: only_in_test, with 8 of")
}

func TestSeedsReachEveryModelThatUsesOne(t *testing.T) {
	u := newProtocolUser(t)
	const models = `grid.model=["logistic","multir","mine"] `
	plain := u.runWith(models).Cells
	seeded := u.runWith(models + "grid.seed=[1,2,3]")
	if jobs := u.computed(); len(jobs) != 4 || len(seeded.Groups) != 3 {
		t.Fatalf("only two more seeds of two models are new, but there are %+v and %+v", jobs, seeded.Groups)
	}
	for i, group := range seeded.Groups {
		cells := seeded.Cells[3*i:][:3]
		if group.ID != plain[i].ID || cells[2].ID != group.ID+"_seed3" || *cells[2].Seed != 3 ||
			cells[0].Metrics != plain[i].Metrics {
			t.Errorf("the group %+v does not continue the cell %+v", group, plain[i])
		}
		var mean, squares float64
		for _, c := range cells {
			mean += metricOf(c, metrics.AP) / 3
		}
		for _, c := range cells {
			squares += math.Pow(metricOf(c, metrics.AP)-mean, 2)
		}
		gotMean, _ := group.Mean.Get(metrics.AP)
		gotSD, _ := group.SD.Get(metrics.AP)
		if math.Abs(gotMean-mean)+math.Abs(gotSD-math.Sqrt(squares/2)) > 1e-12 || (gotSD == 0) != (i == 0) {
			t.Errorf("%s has %v ± %v", group.ID, gotMean, gotSD)
		}
	}

	// A parameter of that name stays one, in an include too.
	u.write("small.toml", protocolSpec+"seed = [1, 2]\n[[include]]\nmodel = 'mine'\nseed = 7\n")
	u.contains(u.stderr(0, "run small.toml --set grid.model=mine"), "models.mine.seed is only a parameter", "grid.seed")
	if m := decode[results.Metrics](u, u.read("out/small/metrics.json")); *m.Cells[2].Seed != 1 || m.Groups != nil {
		t.Errorf("the parameter has become the seed: %+v", m)
	}
}

func TestAGroupOfSeedsMakesOneChoiceByItsMean(t *testing.T) {
	u := newProtocolUser(t)
	const settings = "grid.model=multir grid.seed=[1,2,3,4] cv.criterion=ap "
	best, bestMean := "", 0.0
	for _, group := range u.runWith(settings + "dataset.test=dev.csv models.multir.epochs=[1,2,3]").Groups {
		if mean, _ := group.Mean.Get(metrics.AP); mean > bestMean {
			best, bestMean = strings.TrimPrefix(group.ID, "multir_theta1_epochs"), mean
		}
	}
	cells := u.runWith(settings + "dataset.dev=dev.csv models.multir.epochs={cv=[1,2,3]} report.metrics=micro_f1").Cells
	for _, c := range cells {
		if c.Chosen[0].Value != best || *c.Threshold != *cells[0].Threshold {
			t.Errorf("%s has %v and %v, but the best mean is that of %s", c.ID, c.Chosen, c.Threshold, best)
		}
	}
}

func TestWhereAThresholdComesFrom(t *testing.T) {
	u := newProtocolUser(t)
	const models = `grid.model=["logistic","drmc-b","mine"] grid.rank=5 `
	expect := func(settings, want string) []results.CellMetrics {
		t.Helper()
		cells := u.runWith(models + settings).Cells
		var got []string
		for _, c := range cells {
			source := "none"
			if c.Threshold != nil {
				source = string(c.Threshold.Source)
			}
			if math.IsNaN(metricOf(c, metrics.MicroF1)) != (c.Threshold == nil) {
				t.Errorf("with %s, %s has a threshold or F1, but not both", settings, c.ID)
			}
			got = append(got, source)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("with %s the thresholds are %v, want %s", settings, got, want)
		}
		return cells
	}
	expect("", "default none default")
	if expect("report.threshold=0.3 report.metrics=p@7", "stated none stated"); u.computed() != nil {
		t.Error("a stated threshold, or another metric, has trained a model again")
	}
	expect("report.thresholds.drmc-b=0.7", "default stated default")
	expect("report.metrics=micro_f1", "default folds default")
	expect("models.mine.scale=9", "default none none")
	if expect("models.mine.scale=9 report.metrics=micro_f1", "default folds folds"); u.kindsComputed() != "fold fold" {
		t.Errorf("the jobs were %s", u.kindsComputed())
	}
	// From an empty cache, only the fit can show that the command needs trials.
	const cold = "models.mine.scale=8 report.metrics=micro_f1 dataset.dev=dev.csv"
	first := expect(cold, "default dev dev")
	id := decode[[]listedRun](u, u.stdout(0, "runs --json"))[0].ID
	u.repro(0, "report --out past --run "+id)
	if u.read("past/metrics.json") != u.read("out/small/metrics.json") {
		t.Error("the report of the past run has other metrics")
	}
	// The value that the report gives is the one that was used.
	stated := fmt.Sprint(" report.thresholds.drmc-b=", first[1].Threshold.Value, " report.thresholds.mine=", first[2].Threshold.Value)
	for i, c := range expect(cold+stated, "default stated stated") {
		if c.Metrics != first[i].Metrics {
			t.Errorf("%s has other metrics at its own threshold", c.ID)
		}
	}
}

func TestTodaysMetricsWorkInTheGateAndInDiff(t *testing.T) {
	u := newProtocolUser(t)
	const asked = ` small.toml --set report.metrics=["p@40","micro_f1"]`
	u.repro(0, "check --update"+asked)
	u.contains(u.stdout(3, "check"+asked+" --set report.threshold=0.2"), "micro_f1", "macro_f1")
	u.contains(u.stdout(3, "check"+asked+" --set models.logistic.c=1000"), "p@40", "auc")

	u.repro(0, "run --out a"+asked)
	u.repro(0, "run --out b"+asked+" --set report.threshold=0.2 --set models.logistic.c=1000")
	runs := decode[[]listedRun](u, u.stdout(0, "runs --json"))
	printed := u.stdout(0, "diff a b")
	u.contains(printed, "threshold 0.5 (default) → 0.2 (stated)", "p@40", "micro_f1")
	u.lacks(printed, "–\n")
	if printed != u.stdout(0, "diff "+runs[1].ID+" "+runs[0].ID) {
		t.Error("runs and their folders give other differences")
	}
}

func TestMetricsThatCannotBeHadAreTold(t *testing.T) {
	u := newProtocolUser(t)
	for settings, want := range map[string]string{
		"report.metrics=accuracy":    `dataset.unit = "sentence"`,
		"report.metrics=p@0":         `unknown value "p@0"`,
		"report.threshold=cv":        "no metric of this spec needs a threshold",
		"report.threshold=3":         "between 0 and 1",
		"report.thresholds.nobody=1": "nobody",
	} {
		u.contains(u.stderr(2, "run small.toml --set "+settings), want)
	}
	for settings, want := range map[string]string{
		"report.metrics=semeval_f1":                                          "there is no semeval_f1",
		"cv.criterion=p@9000 --set models.logistic.c={cv=[1,2]}":             "its trials have no p@9000",
		"cv.criterion=recall --set models.logistic.c={cv=[1,2]}":             "every candidate the same recall",
		"cv.criterion=f1 --set grid.model=drmc-b":                            "every candidate the same f1",
		"report.metrics=auc --set grid.model=mine --set models.mine.scale=0": "AUC leaves those out",
		"cv.criterion=p@9000 --set grid.model=drmc-b":                        "its trials have no p@9000",
	} {
		u.contains(u.stderr(0, "run small.toml --set "+settings), want)
	}
}

func TestAScoreForNATakesThePlaceOfTheThreshold(t *testing.T) {
	u := newProtocolUser(t)
	u.edit("model.sh", "  for (r = 0", `  print $4 "\tNA\t" 6`+"\n  for (r = 0")
	const settings = "grid.model=mine models.mine.scale=9 dataset.unit=sentence report.metrics=accuracy"
	cell := u.runWith(settings).Cells[0]
	if cell.Threshold != nil || u.kindsComputed() != "fit" {
		t.Errorf("it has the threshold %v, after the jobs %s", cell.Threshold, u.kindsComputed())
	}
	printed := u.stdout(0, "score test.csv out/small/predictions/"+cell.ID+".tsv --set dataset.unit=sentence --json")
	again := decode[results.Metrics](u, printed).Cells[0]

	u.write("model.sh", protocolModel)
	stated := u.runWith(settings + " report.threshold=6.0001").Cells[0]
	if cell.Metrics != stated.Metrics || cell.Metrics != again.Metrics {
		t.Errorf("by NA %v, by a threshold just above it %v, and from its file %v", cell, stated, again)
	}
}

func TestAStrayScoreOnOneTestBagChangesNoThreshold(t *testing.T) {
	u := newProtocolUser(t)
	u.edit("model.sh", "  for (r = 0", `  if ($4 == "test5 | x" && seed == 2) { print $4 "\tr0\t-0.001"; next }`+"\n  for (r = 0")
	for _, c := range u.runWith("grid.model=mine grid.seed=[1,2] dataset.dev=dev.csv report.metrics=micro_f1").Cells {
		if c.Threshold == nil || c.Threshold.Value != 0.5 {
			t.Errorf("%s has the threshold %v", c.ID, c.Threshold)
		}
	}
	if kinds := u.kindsComputed(); kinds != "dev dev fit fit" {
		t.Errorf("the stray score should have called for the dev split's word, but the jobs were %s", kinds)
	}
}

func TestAnUndefinedMetricChoosesNoThreshold(t *testing.T) {
	u := newProtocolUser(t)
	want := u.runWith("grid.model=multir report.metrics=macro_f1").Cells[0]
	got := u.runWith(`grid.model=multir report.metrics=["semeval_f1","macro_f1"]`).Cells[0]
	if *got.Threshold != *want.Threshold {
		t.Errorf("the threshold is %v, and %v without semeval_f1", got.Threshold, want.Threshold)
	}
}

func TestAnUnreadableScoreForNAGivesNoAnswers(t *testing.T) {
	u := newProtocolUser(t)
	u.edit("model.sh", "  for (r = 0", `  print $4 "\tNA\ttensor(0.2)"`+"\n  for (r = 0")
	const run = "run small.toml --set grid.model=mine --set models.mine.optimiser=adam"
	u.lacks(u.stderr(0, run), "no number") // a pair's answers do not depend on it
	u.contains(u.read("out/small/tables/results.csv"), ",adam,")
	u.contains(u.stderr(0, run+" --set dataset.unit=sentence"), `the score "tensor(0.2)", which is no number`)
	u.lacks(u.read("out/small/metrics.json"), "micro_f1", "accuracy")
}

func TestSettingsThatDoNotDoWhatTheySeemToAreTold(t *testing.T) {
	u := newProtocolUser(t)
	const run = "run small.toml --set grid.model=mine --set report.metrics=micro_f1"
	const same, devices, passing = "same scores with every seed", "models.mine.jobs.devices", "nearly all its scores reach"
	u.lacks(u.stderr(0, run+" --set grid.seed=[1,2]"), same, devices, passing)
	u.contains(u.stderr(0, run+" --set grid.seed=[1,18]"), same) // the model's noise repeats after 17 seeds
	u.contains(u.stderr(0, run+" --set models.mine.devices=[0,1]"), devices)
	u.edit("model.sh", `"\t" scale *`, `"\t" 0.6 + 0.3 *`)
	u.contains(u.stderr(0, run), passing)
}

func TestATableTellsIfOnlySomeThresholdsWereChosen(t *testing.T) {
	u := newProtocolUser(t)
	const run = `run small.toml --set grid.model=["logistic","multir"] --set report.metrics=micro_f1`
	const note = "Only some of the thresholds"
	u.contains(u.stdout(0, run), note)
	u.contains(u.read("out/small/tables/comparison.tex"), note)
	u.lacks(u.stdout(0, run+" --set report.threshold=cv --out chosen"), note)
	u.contains(u.stdout(0, "diff out/small chosen"), "its threshold", "default → cv")
}

func TestAFileOfPredictionsIsOneSeed(t *testing.T) {
	u := newProtocolUser(t)
	u.runWith("grid.model=mine")
	u.write("old.tsv", u.read("out/small/predictions/mine_theta1.tsv"))
	shown := u.stdout(0, `run small.toml --set grid.model=["mine","old"] --set models.old.predictions=old.tsv --set grid.seed=[1,2]`)
	u.contains(shown, "old (1 seed)")
	u.lacks(shown, "‡")
}

func TestTheTidyTableHasNoGroupForTheSeedsThatSurvived(t *testing.T) {
	u := newProtocolUser(t)
	u.edit("model.sh", "\nscale=", "\n[ $seed = 2 ] && exit 1\nscale=")
	u.repro(1, "run small.toml --set grid.model=mine --set grid.seed=[1,2]")
	u.contains(u.read("out/small/tables/results.csv"), "_seed1,,mine,")
}
