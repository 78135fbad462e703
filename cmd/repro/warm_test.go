//go:build unix

package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"repro/reports"
)

// studySpec has a model of each kind: ranked, tuned, a command, and a file of predictions.
const studySpec = `title = "Study"
seed = 1
[dataset]
format = "table"
train = "train.csv"
test = "test.csv"
negatives = "keep"
features.window = 1
[grid]
model = ["drmc-b", "logistic", "mine", "theirs"]
theta = 1
[cv]
folds = 2
steps = 12
criterion = "ap"
[report]
resamples = 100
[models.logistic]
c = { cv = [0.1, 10] }
[models.mine]
command = ["sh", "-c", "sh run.sh \"$0\"; echo $$ >saved.txt"]
weights = "../weights.cfg"
label = "Mine"
[models.theirs]
predictions = "theirs.tsv"
test_set = "0000000000000000"
[[claims]]
text = "Mine is best"
kind = "beats"
metric = "ap"
cells = "mine"
others = ["logistic", "drmc-b"]
`

// studyModel scores a relation by whether its cue is in the bag's line, as the file that a parameter names weights that.
const studyModel = `FILENAME ~ /job.json/ {
  match($0, /"weights":"[^"]*/); getline weight < substr($0, RSTART + 11, RLENGTH - 11)
  getline bonus < "bonus.cfg"
  getline shift < "../src/shift.cfg"
  getline settings < "settings.json"; bonus += shift + length(settings) % 2
  print "bag\trelation\tscore"; next
}
{
  split($0, quoted, "\"")
  print quoted[4] "\tborn_in\t" weight * ($0 ~ born) + length($0) % 7 / 10 + bonus
  print quoted[4] "\tworks_for\t" scale * ($0 ~ works) + length($0) % 5 / 10
}
`

// writeStudy makes the project in the folder p, with invented sentences.
func (u user) writeStudy(rng *rand.Rand) {
	cues := map[string][]string{
		"born_in": {"was born in", "comes from", "visited"}, "works_for": {"works for", "joined", "visited"},
		"NA": {"visited", "likes", "comes from"},
	}
	for _, split := range []string{"train", "test"} {
		text := "head,tail,relation,sentence\n"
		for i := range 45 {
			relation := []string{"born_in", "works_for", "NA"}[i%3]
			head, tail := fmt.Sprint(split, i), fmt.Sprint("Place", rng.IntN(9))
			text += fmt.Sprintf("%s,%s,%s,Once %[1]s %[4]s %[2]s then\n", head, tail, relation, cues[relation][rng.IntN(3)])
		}
		u.write("p/"+split+".csv", text)
	}
	first := strings.Split(strings.Split(u.read("p/test.csv"), "\n")[1], ",")
	u.write("p/theirs.tsv", fmt.Sprintf("bag\trelation\tscore\n%s | %s\tborn_in\t0.5\n", first[0], first[1]))
	u.write("p/s.toml", studySpec)
	u.write("p/main.awk", studyModel)
	u.write("p/run.sh", `awk -f ../src/scale.awk -f lib/words.awk -f main.awk "$1"/job.json "$1"/test.jsonl >"$1"/scores.tsv`)
	u.write("p/settings.json", `{"format": 1, "name": "a"}`)
	u.write("src/scale.awk", "BEGIN { scale = 1 }")
	u.write("src/shift.cfg", "0\n")
	u.write("weights.cfg", "1\n")
	u.write("v1/words.awk", `BEGIN { born = "born"; works = "works" }`)
	u.write("v2/words.awk", `BEGIN { born = "comes"; works = "joined" }`)
	u.check(os.Symlink("../v1", u.path("p/lib")))
}

// studyChanges are things that a user does to a project. They can come in any order.
func studyChanges(u user) map[string]func() {
	edit := func(name, old, replacement string) func() { return func() { u.edit(name, old, replacement) } }
	spec := func(old, replacement string) func() { return edit("p/s.toml", old, replacement) }
	return map[string]func(){
		"the script":            edit("p/main.awk", "% 7", "% 3"),
		"a linked import":       func() { u.edit("p/lib/words.awk", `born = "`, `born = "visited|`) },
		"a file outside":        edit("weights.cfg", "1", "-1"),
		"code behind a wrapper": edit("src/scale.awk", "1", "-1"),
		"a file beside that":    edit("src/shift.cfg", "0", "-2"),
		"a file much like ours": edit("p/settings.json", `"a"`, `"ab"`),
		"a new file":            func() { u.write("p/bonus.cfg", "3\n") },
		"where a link leads":    func() { u.check(os.Remove(u.path("p/lib"))); u.check(os.Symlink("../v2", u.path("p/lib"))) },
		"the predictions":       edit("p/theirs.tsv", "born_in", "works_for"),
		"a training label":      edit("p/train.csv", ",born_in,", ",works_for,"),
		"a test label":          edit("p/test.csv", ",NA,", ",works_for,"),
		"the case of a text":    edit("p/test.csv", " born ", " BORN "),
		"the id of a test bag":  func() { u.write("p/test.csv", strings.ReplaceAll(u.read("p/test.csv"), "test44", "other44")) },
		"a repeated row":        func() { u.write("p/train.csv", u.read("p/train.csv")+"a,b,NA,a b\na,b,NA,a b\n") },
		"the lines of a file":   edit("p/train.csv", "sentence\n", "sentence\n\n\n"),
		"the features":          spec("window = 1", "window = 0"),
		"the NA bags":           spec(`negatives = "keep"`, `negatives = { train = "drop", test = "keep" }`),
		"the seed":              spec("seed = 1", "seed = 2"),
		"θ":                     spec("theta = 1", "theta = [1, 3]"),
		"the training share":    spec("[grid]\n", "[grid]\ntrain_share = 0.8\n"),
		"the folds":             spec("folds = 2", "folds = 3"),
		"the steps":             spec("steps = 12", "steps = 6"),
		"the criterion":         spec(`criterion = "ap"`, `criterion = "mean-f1"`),
		"the highest rank":      spec("[cv]\n", "[cv]\nmax_rank = 4\n"),
		"the candidates":        spec("[0.1, 10]", "[0.01, 0.1]"),
		"the draws":             spec("resamples = 100", "resamples = 150"),
		"a label":               spec(`"Mine"`, `"Ours"`),
		"a trait":               spec("[models.theirs]\n", "[models.theirs]\nwinners_only = true\n"),
		"the title":             spec(`"Study"`, `"Another"`),
		"a claim":               spec(`cells = "mine"`, `cells = "theirs"`),
		"the published values":  spec("[[claims]]", "[paper]\nmetrics = [{ model = 'logistic', 'p@100' = 0.5 }]\n[[claims]]"),
		"a model of the grid":   spec(`"theirs"]`, `"theirs", "multir"]`),
		"the cover of a model":  spec("[models.theirs]", "cover.exclude = 'nothing'\n[models.theirs]"),
		"a command's parameter": spec("[models.mine]\n", "[models.mine]\nrate = [1, 2]\n"),
	}
}

// After each change, a run with the cache and the output folder of all earlier runs
// must say and write what a run from nothing does. Only CI makes every change.
func TestAWarmRunEqualsAColdOneAfterAnyChange(t *testing.T) {
	u := newUser(t)
	u.env = []string{"PATH=/usr/bin:/bin"}
	rng := rand.New(rand.NewPCG(12, 0))
	u.writeStudy(rng)
	changes := studyChanges(u)
	order := slices.Sorted(maps.Keys(changes))
	rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	if os.Getenv("REPRO_TEST_ALL") == "" {
		order = order[:3]
	}

	run := func(cache, out string) string {
		// The file of predictions is vouched for, whatever has become of the test set.
		testSet := decode[reports.DataSummary](u, u.stdout(0, "data p/s.toml --json")).Sets[0].TestSet
		args := fmt.Sprintf("run p/s.toml --set models.theirs.test_set='%s' --cache %s --out %s", testSet, cache, out)
		printed, progress := u.repro(0, args)
		for line := range strings.Lines(progress) {
			if strings.HasPrefix(line, "warning:") {
				printed += line
			}
		}
		return strings.ReplaceAll(printed, out, "OUT")
	}
	run("p/warm.db", "p/out/warm")
	for i, name := range order {
		t.Log("changing", name)
		changes[name]()
		cold := fmt.Sprint("cold", i)
		if warm, fresh := run("p/warm.db", "p/out/warm"), run(cold+".db", cold); warm != fresh {
			t.Fatalf("the warm run says\n%s\nand the cold one\n%s", warm, fresh)
		}
		u.sameFiles(cold, "p/out/warm")
		if u.read(cold+"/report.html") != u.read("p/out/warm/report.html") {
			t.Error("the pages differ")
		}
		if t.Failed() || !slices.Equal(u.filesUnder(cold), u.filesUnder("p/out/warm")) {
			t.Fatal("the folders differ")
		}
	}
}
