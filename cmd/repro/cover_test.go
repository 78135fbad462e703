//go:build unix

package main

import (
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"repro/results"
	"repro/runner"
)

// projectSpec has a model in shell, whose scores depend on a file that no argument names.
const projectSpec = `report.resamples = 100
[dataset]
format = "table"
train = "train.csv"
test = "test.csv"
negatives = "keep"
[grid]
model = ["mine"]
[models.mine]
command = ["sh", "model.sh"]
`

// projectModel scores a bag's relation by helper.sh. It then runs the parameter-free hook.sh, if there is one.
const projectModel = `. ./helper.sh
for job; do :; done
printf 'bag\trelation\tscore\n' >"$job/scores.tsv"
sed 's/^{"id":"\([^"]*\)".*/\1/' "$job/test.jsonl" | while read -r bag; do
  printf '%s\tborn_in\t%s\n%s\tworks_for\t%s\n' "$bag" "$BORN" "$bag" "$WORKS" >>"$job/scores.tsv"
done
if [ -f hook.sh ]; then . ./hook.sh; fi
`

// writeProject makes a project with a command model in a folder. Most of its facts are of born_in.
func (u user) writeProject(dir string) {
	for name, rows := range map[string]int{"train.csv": 12, "test.csv": 8} {
		text := "head,tail,relation,sentence\n"
		for i := range rows {
			head := name[:2] + strconv.Itoa(i)
			relation := []string{"born_in", "born_in", "works_for", "NA"}[i%4]
			text += head + ",Ulm," + relation + "," + head + " " + relation + " Ulm\n"
		}
		u.write(dir+"/"+name, text)
	}
	u.write(dir+"/s.toml", projectSpec)
	u.write(dir+"/model.sh", projectModel)
	u.write(dir+"/helper.sh", "BORN=1 WORKS=0\n")
}

func newProjectUser(t *testing.T) user {
	u := newUser(t)
	u.check(os.Remove(u.path("small.toml")))
	u.env = []string{"PATH=" + u.path(".venv/bin") + ":/usr/bin:/bin"}
	u.writeProject(".")
	return u
}

func (u user) covered(args string) (names []string) {
	u.Helper()
	for _, f := range decode[[]runner.Covered](u, u.stdout(0, "plan --cover --json "+args)) {
		if f.InKey {
			names = append(names, f.Path)
		}
	}
	return names
}

func (u user) expectCovered(args, want string) {
	u.Helper()
	if got := strings.Join(u.covered(args), " "); got != want {
		u.Errorf("%s covers\n%s\nand not\n%s", args, got, want)
	}
}

func TestAnEditedImportRunsTheJobAgainAndFailsTheGate(t *testing.T) {
	u := newProjectUser(t)
	u.repro(0, "check s.toml --update")
	u.write("helper.sh", "BORN=0 WORKS=1\n")
	u.contains(u.stdout(0, "plan s.toml"), "helper.sh changed", "0 cached")
	u.contains(u.stdout(3, "check s.toml"), "0 of 1 cell is as expected")

	// Another project has the same main script and data, and the first helper.
	u.writeProject("other")
	u.write("other/extra.sh", "")
	u.contains(u.stdout(0, "plan other/s.toml"), "extra.sh is new", "0 cached")
}

func TestWhatShapesNoResultRerunsNothing(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", `date +%N >>train.log; date +%N >last.pt; mkdir -p saved; date +%N >saved/config.json`)
	for _, args := range []string{
		"run s.toml", "run s.toml --out .", "run s.toml --out elsewhere", "check s.toml --update",
		"check s.toml --update --expected gate.json", "check s.toml --junit gate.xml --markdown gate.md",
		"cache export s.toml mine", "data s.toml --write bags", "init train.csv", "export s.toml --set grid.model=logistic",
	} {
		u.repro(0, args)
	}
	for i, args := range []string{
		"run s.toml", "check s.toml", "plan s.toml", "plan s.toml --cover", "plan s.toml --cover --json", "data s.toml",
		"verify s.toml", "runs", "runs --json", "diff out/s elsewhere", "diff out/s elsewhere --json", "cache info --json",
	} {
		printed, progress := u.repro(0, args)
		u.write("saved-"+strconv.Itoa(i)+".txt", printed)
		u.write("progress-"+strconv.Itoa(i)+".txt", progress)
	}
	for _, name := range []string{
		"README.md", "notes.txt", "paper/main.tex", "paper/refs.bib", "paper/plot.pdf", ".git/HEAD", ".gitignore",
		"env/pyvenv.cfg", "env/lib/a.py", "__pycache__/a.pyc", "lib/.mypy_cache/a.json", "model.sh~", "nohup.out",
	} {
		u.write(name, "new")
	}
	u.edit("s.toml", "[grid]", "# a comment\n[grid]")
	u.expectCovered("s.toml", "helper.sh hook.sh model.sh")
	u.contains(u.stdout(0, "plan s.toml"), "1 cached, 0 to run")
	u.expectCovered("s.toml --cache cold.db", "helper.sh hook.sh model.sh")
	u.expectCovered("s.toml --set models.mine.deps=.",
		"README.md helper.sh hook.sh model.sh notes.txt paper/main.tex paper/plot.pdf paper/refs.bib")

	// A job may write its outputs again. One that the user edits is the user's.
	u.repro(0, "run s.toml --set models.mine.rate=[1,2,3]")
	u.contains(u.stdout(0, "plan s.toml --set models.mine.rate=[1,2,3]"), "3 cached, 0 to run")
	u.write("saved/config.json", "mine now")
	u.contains(u.stdout(0, "plan s.toml"), "saved/config.json is new")
}

func TestTheCoverFollowsLinksAndNames(t *testing.T) {
	u := newUser(t)
	u.writeProject("p")
	for _, name := range []string{
		"shared/v.py", "p/lib/u.py", "p/.env", "p/vocab.txt", "p/prompt.md", "p/config.toml", "p/poetry.lock",
		"cfg/a.yaml", "cfg/b.yaml", "src/train.py", "src/net/layers.py", "src/data.csv",
	} {
		u.write(name, "x = 1")
	}
	u.check(os.Symlink("../../shared", u.path("p/lib/common")))
	u.check(os.Symlink(".", u.path("p/lib/loop")))
	u.check(os.Symlink("nowhere", u.path("p/lib/broken")))
	const lib = "lib/common/v.py lib/loop/ lib/u.py"
	const project = ".env config.toml helper.sh " + lib + " model.sh poetry.lock vocab.txt"
	u.expectCovered("p/s.toml", project)
	u.expectCovered("p/s.toml --set models.mine.deps=lib", project)

	u.write("p/named.toml", projectSpec+`config = { cv = ["../cfg/a.yaml", "prompt.md"] }
separator = "/"
[models.mine.cover]
only = []`)
	u.expectCovered("p/named.toml", "../cfg/a.yaml helper.sh model.sh prompt.md")
	u.expectCovered("p/named.toml --set models.mine.cover.only=**/*.py", "../cfg/a.yaml helper.sh "+lib+" model.sh prompt.md")
	u.expectCovered("p/s.toml --set models.mine.cover.exclude=['lib','*.txt','./.env']", "config.toml helper.sh model.sh poetry.lock")

	u.edit("p/s.toml", `["sh", "model.sh"]`, `["sh", "-c", "python3 ../src/train.py --config=../cfg/b.yaml"]`)
	u.expectCovered("p/s.toml", "../cfg/b.yaml ../src/net/layers.py ../src/train.py "+project)

	u.contains(u.stderr(2, "plan p/s.toml --set models.mine.cover.only=gone"), `cover.only has "gone": no file`)
	u.contains(u.stderr(2, "plan p/s.toml --set models.mine.cover.exclude=['[a']"), "expected a file, a folder or a pattern")
	u.contains(u.stderr(2, "plan p/s.toml --set models.mine.cover.exlude=a"), `did you mean "exclude"?`)
	// In a released spec, cover may be a parameter.
	u.contains(u.stdout(0, "plan p/s.toml --set models.mine.cover=[1,2]"), "cover=2")
}

func TestAFolderTooLargeToHashQuicklyIsNamed(t *testing.T) {
	u := newProjectUser(t)
	u.write("vectors/glove.vec", "")
	u.check(os.Truncate(u.path("vectors/glove.vec"), 501e6))
	u.contains(u.stderr(0, "plan s.toml"), "models.mine: its key covers at least", `cover.exclude = ["vectors"]`)
	u.quiet("plan s.toml --set models.mine.cover.exclude=vectors")
}

func TestAFileThatChangesDuringAJobIsNamedAndTheResultNotStored(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", "echo 'BORN=0 WORKS=1' >helper.sh")
	const warning = "helper.sh changed while mine ran"
	u.contains(u.stderr(0, "run s.toml"), warning)
	u.contains(u.read("out/s/report.html"), warning)
	u.write("helper.sh", "BORN=1 WORKS=0\n")
	u.contains(u.stdout(0, "plan s.toml"), "0 cached")
	u.contains(u.stderr(2, "check s.toml --update"), warning, "nothing is recorded")
	u.contains(u.stderr(2, "report --run "+decode[[]listedRun](u, u.stdout(0, "runs --json"))[0].ID), "were not stored")

	// Nothing tells a checkpoint of an earlier run by hand from an input that the user replaces during the job.
	u.write("hook.sh", "date +%N | tee last.pt >vectors.npy; date +'# %N' >>helper.sh")
	u.write("last.pt", "old")
	u.write("vectors.npy", "old")
	u.contains(u.stderr(0, "run s.toml"), "helper.sh, last.pt, vectors.npy changed", `exclude = ["last.pt", "vectors.npy"]`)
	u.expectCovered("s.toml", "helper.sh hook.sh last.pt model.sh vectors.npy")
	u.write("hook.sh", "date +%N >last.pt")
	u.check(os.Remove(u.path("last.pt")))
	u.repro(0, "run s.toml")
	u.contains(u.stdout(0, "plan s.toml"), "1 cached")
}

func TestAnotherProgramOnThePathGivesAWarningAndAFlagReruns(t *testing.T) {
	u := newProjectUser(t)
	const both = " s.toml --set grid.model=['mine','logistic']"
	u.write("helper.sh", `BORN=${BORN:-1} WORKS=0.5`)
	u.repro(0, "run"+both)
	first := decode[[]listedRun](u, u.stdout(0, "runs --json"))[0].ID
	before := u.read("out/s/metrics.json")

	u.write(".venv/bin/sh", "#!/bin/sh\nBORN=0 exec /bin/sh \"$@\"\n")
	u.check(os.Chmod(u.path(".venv/bin/sh"), 0o755))
	const warning = "made in another environment: the program sh was "
	for _, command := range []string{"run", "plan", "report", "check --update"} {
		u.contains(u.stderr(0, command+both), warning, "--rerun mine")
	}
	u.contains(u.read("out/s/report.html"), warning)

	u.contains(u.stdout(0, "plan --rerun mine"+both), "asked for by --rerun", "1 cached, 1 to run")
	u.contains(u.stderr(0, "run --rerun mine"+both), "[1/1] mine")
	if u.read("out/s/metrics.json") == before || strings.Contains(u.stderr(0, "run"+both), warning) {
		t.Error("the new results have not replaced the old")
	}
	u.contains(u.stderr(2, "report --run "+first), "has been computed again since")
	u.contains(u.stdout(0, "diff "+first+" out/s"), "no intervals")
	u.contains(u.stderr(2, "run --rerun mien"+both), `did you mean "mine"?`)
}

func TestFailedFoldsGiveOneLogAndASkippedFit(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", `echo "Traceback in $job"; echo boom; exit 1`)
	printed, progress := u.repro(1, "run s.toml --set grid.model=['mine','logistic'] --set models.mine.alpha={cv=[1,2]}")
	for text, want := range map[string]int{"Traceback": 1, "failed in the same way": 9, "skipped, because a fold": 1} {
		if got := strings.Count(progress, text); got != want {
			t.Errorf("%q stands %d times in\n%s", text, got, progress)
		}
	}
	u.contains(progress, "[12/12]", "10 failed, 1 skipped; cells without a result: 1 of 2")
	u.contains(printed, "failed")
}

func TestATargetTooLargeForTheMemoryFailsAlone(t *testing.T) {
	u := newUser(t)
	const data = "dataset.synthetic={train_bags=3000,test_bags=50,features=9000,relations=4}"
	failure := u.stderr(1, "run small.toml --memory 300MB --set grid.model=drmc-b --set grid.theta=1 --set grid.rank=[20,2500] --set "+data)
	u.contains(failure, "rank 2500 failed: it needs an estimated", "1 failed, 0 skipped")
	u.contains(u.read("out/small/metrics.json"), "drmc-b_theta1_rank20")
}

func TestAReportNeverTakesTheResultsOfAnotherProject(t *testing.T) {
	u := newProjectUser(t)
	const logistic = "/s.toml --set grid.model=logistic"
	for _, dir := range []string{"a", "b", "c"} {
		u.writeProject(dir)
	}
	u.edit("b/train.csv", "born_in,", "works_for,")
	u.repro(0, "run a"+logistic+" --out first")
	u.repro(0, "run b"+logistic)
	for _, dir := range []string{"a", "c"} {
		u.check(os.Remove(u.path(dir + "/train.csv")))
	}
	u.contains(u.stderr(0, "report a"+logistic), "train.csv is missing, so these are the results for the file as it was")
	if u.read("out/s/metrics.json") != u.read("first/metrics.json") {
		t.Error("the results are not the project's own")
	}
	u.contains(u.stderr(2, "report c"+logistic), "may be another project")

	// Each project's latest run stays, though they have one name.
	u.contains(u.stdout(0, "cache gc --unused-days 0"), "Removed 0 results")
}

func TestTheManifestNamesTheMachineThatComputedTheResults(t *testing.T) {
	u := newUser(t)
	const logistic = " small.toml --set grid.model=logistic"
	u.repro(0, "run"+logistic)
	store := u.openCache("cache.db")
	key := decode[results.Manifest](u, u.read("out/small/manifest.json")).Jobs[0].Key
	entries, err := store.Get(key)
	u.check(err)
	moved := entries[key]
	moved.CPU, moved.Arithmetic, moved.Version = "Graviton", "arm64/go/go1.26.1", "v0.9.0"
	u.check(store.Put(moved))

	u.repro(0, "report"+logistic)
	m := decode[results.Manifest](u, u.read("out/small/manifest.json"))
	if got := []string{m.CPU, m.Arithmetic, m.Go, m.Version}; !slices.Equal(got, []string{"Graviton", "arm64/go/go1.26.1", "go1.26.1", "v0.9.0"}) {
		t.Errorf("the manifest has %q", got)
	}
	u.contains(u.read("out/small/report.html"), "Graviton")
	u.repro(0, "cache export"+logistic)
	u.contains(u.stdout(0, "report small.results"), "made by repro v0.9.0 (arm64")
}

func TestACommitIsMarkedIfItsWorkTreeHadChanges(t *testing.T) {
	u := newProjectUser(t)
	git := func(args string) {
		cmd := exec.CommandContext(t.Context(), "git", strings.Fields("-c user.name=a -c user.email=a@example.org "+args)...)
		cmd.Dir = u.dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("git %s: %v\n%s", args, err, out)
		}
	}
	expect := func(dirty bool) {
		t.Helper()
		u.repro(0, "run s.toml")
		if run := decode[[]listedRun](u, u.stdout(0, "runs --json"))[0]; run.Dirty != dirty || len(run.Commit) != 40 {
			t.Errorf("want dirty = %v, but got %+v", dirty, run.RunInfo)
		}
	}
	git("init -q")
	git("add .")
	git("commit -qm first")
	expect(false)
	expect(false) // the report and the cache are untracked, and do not count
	u.write("hook.sh", "")
	expect(true)
	u.check(os.Remove(u.path("hook.sh")))
	u.write("helper.sh", "BORN=2 WORKS=0\n")
	expect(true)
	u.contains(u.stdout(0, "runs"), "-dirty")
}
