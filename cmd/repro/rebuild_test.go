package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/runner"
)

func (u user) copySource(to string) {
	const root = "../.."
	source := os.DirFS(root)
	u.check(fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			if name == ".git" || name == "out" {
				return fs.SkipDir
			}
			return err
		}
		if slices.Contains([]string{".go", ".s", ".mod", ".sum", ".toml", ".json", ".html", ".css", ".js", ".tmpl"}, filepath.Ext(name)) {
			content, err := fs.ReadFile(source, name)
			u.write(to+"/"+name, string(content))
			return err
		}
		return nil
	}))
}

func TestKeysKnowTheCode(t *testing.T) {
	realdata.Slow(t)
	u := newUser(t)
	u.repro(0, "check small.toml --update")
	u.copySource("src")
	u.binary = u.path("edited.exe")
	expect := func(reason string, toRun ...string) {
		t.Helper()
		u.check(build(u.path("src/cmd/repro"), u.binary, "-buildvcs=false"))
		for _, j := range decode[[]runner.Planned](u, u.stdout(0, "plan small.toml --json")) {
			if j.Cached == slices.Contains(toRun, j.Model) || !j.Cached && !strings.Contains(j.Job, "rank cv") && !strings.Contains(j.Reason, reason) {
				t.Errorf("want %v to run because %s, but got %+v", toRun, reason, j)
			}
		}
	}

	u.edit("src/solver/merged.go", "// merged is Z₀", "// A new comment.\n\n// merged is Z₀")
	u.edit("src/reports/internal/figure/style.go", "0xD55E00", "0xD55E01")
	u.check(os.Rename(u.path("src/solver/ties.go"), u.path("src/solver/a.go")))
	expect("nothing")

	u.edit("src/solver/merged.go", "g[e] = m.TauZ * m.labelWeight", "g[e] = -m.TauZ * m.labelWeight")
	expect("the solver's code changed", "drmc-b")
	u.contains(u.stdout(3, "check small.toml"), "2 of 3 cells are as expected")

	u.edit("src/dataset/task.go", "count >= float64(theta)", "count > float64(theta)")
	expect("the code of dataset changed", "drmc-b", "mintz", "logistic")
	u.contains(u.stdout(3, "check small.toml"), "features", "0 of 3 cells are as expected")
	if info := decode[cacheInfo](u, u.stdout(0, "cache info --json")); info.Stale != 13 {
		t.Errorf("%d results are stale", info.Stale)
	}
	u.contains(u.stdout(0, "cache gc"), "Removed 13 results")
}

// The planner is in no key. A fault there must change the keys or stop the run, and leave the cache sound.
func TestAFaultOutsideTheHashStoresNoWrongResult(t *testing.T) {
	realdata.Slow(t)
	sound := newUser(t)
	sound.repro(0, "check small.toml --update --cache warm.db")
	sound.copySource("src")
	const inputs, batch = "src/runner/internal/inputs/inputs.go", "src/runner/batch.go"
	for i, fault := range []struct {
		file, old, wrong string
		code             int
	}{
		{inputs, "spec.Seed,", "spec.Seed + 1,", exitMoved},
		{inputs, "f.Loader.Corpus(keep)", "f.Loader.Corpus(dataset.Negatives{Train: !keep.Train})", exitBadInput},
		{batch, "append(b.Jobs, s.Job)", "append(b.Jobs, s.Job)\nb.Jobs[len(b.Jobs)-1].Theta++", exitBadInput},
	} {
		faulty := sound
		faulty.binary = sound.path("faulty.exe")
		sound.edit(fault.file, fault.old, fault.wrong)
		sound.check(build(sound.path("src/cmd/repro"), faulty.binary, "-buildvcs=false"))
		sound.edit(fault.file, fault.wrong, fault.old)

		cold := fmt.Sprintf("check small.toml --cache cold%d.db", i)
		faulty.repro(fault.code, cold)
		sound.repro(0, cold)
		if fault.code == exitMoved { // it has changed the keys, so a warm cache does not hide it
			faulty.repro(exitMoved, "check small.toml --cache warm.db")
		}
	}
}

// priorModel is a whole model: it scores each relation by its number of training facts.
const priorModel = `package models

import (
	"context"
	"slices"

	"repro/dataset"
	"repro/internal/job"
	"repro/metrics"
)

var prior = Model{
	Name: "prior", Label: "Prior", Doc: "each relation's number of training facts",
	Method:          job.Predicting(predictPrior),
	NotExportable:   "it has no weights",
	StarterMentions: 1_000_000,
	Cost:            Cost{seconds: 0.1, bytes: matrices{}.bytes},
}

func predictPrior(_ struct{}, _ context.Context, task *dataset.Task, _ int64) ([]metrics.Prediction, error) {
	counts := make([]float64, len(task.Relations))
	for _, label := range slices.Concat(dataset.Labels(task.Train)...) {
		counts[label]++
	}
	return metrics.Cells(slices.Repeat(counts, len(task.Test)), len(counts)), nil
}
`

const topTenRow = `	P10: precisionAt(10),
`

const truncationRow = `	share{
		key: "truncated", doc: "cut off the end of the training split", limits: "[0,1)", whole: 0,
		id: "cut", label: "of the bags cut off", title: "Share cut off",
		field: func(c *dataset.Condition) *float64 { return &c.Truncated },
	}.axis(),
`

// The edits here are all that docs/packages.md says a new model, metric and axis take.
func TestTheTablesGrowByARow(t *testing.T) {
	realdata.Slow(t)
	first := release(filepath.Join("testdata", releases[0]))
	u := first.newUser(t)
	u.copySource("src")

	u.write("src/runner/internal/models/prior.go", priorModel)
	u.edit("src/runner/internal/models/models.go", "\n}\n", "\n\tprior,\n}\n")

	u.edit("src/metrics/metric.go", "\tmetricCount\n", "\tP10\n\tmetricCount\n")
	u.edit("src/metrics/metric.go", "\tMaxF1: {", topTenRow+"\tMaxF1: {")

	u.edit("src/experiments/axes.go", "\n}\n\n// Axes lists", "\n"+truncationRow+"}\n\n// Axes lists")
	u.edit("src/dataset/condition.go", "\n}\n", "\n\tTruncated float64 `json:\"truncated,omitempty\"`\n}\n")
	u.edit("src/dataset/condition.go", "\treturn &poorer",
		"\tpoorer.Train = poorer.Train[:int((1-condition.Truncated)*float64(len(poorer.Train)))]\n\treturn &poorer")

	u.binary = u.path("grown.exe")
	u.check(build(u.path("src/cmd/repro"), u.binary, "-buildvcs=false"))

	printed := u.stdout(0, "run small.toml --set grid.model=['prior','logistic'] --set grid.truncated=[0,0.5]")
	u.contains(printed, "Prior", "50% of the bags cut off")
	u.contains(u.read("out/small/metrics.json"), `"prior_theta2_cut0.5"`, `"truncated": 0.5`, `"p@10"`)
	u.contains(u.read("out/small/report.html"), ">P@10<", "Share cut off")
	u.contains(u.stdout(0, "plan small.toml --set grid.model=prior --set grid.truncated=0.25"), "truncated=0.25", "→ 0.25")
	u.contains(u.stdout(0, "help axes")+u.stdout(0, "help metrics")+u.stdout(0, "models"), "truncated", "p@10 ", "prior:")
	u.contains(u.stderr(2, "export small.toml --set grid.model=prior"), "it has no weights")
	u.writeBags("")
	u.repro(0, "init train.txt test.txt")
	u.contains(u.read("experiment.toml"), `"prior"`)

	// What the release recorded and stored knows none of the three.
	u.repro(0, "check main.toml")
	u.repro(0, "report --cache history.db --run "+first.runIDs(t)["main"])
}
