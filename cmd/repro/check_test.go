package main

import (
	"encoding/xml"
	"regexp"
	"slices"
	"testing"

	"repro/metrics"
	"repro/results"
	"repro/runner"
)

func TestCheckFailsOnEveryKindOfChange(t *testing.T) {
	u := newUser(t)
	u.repro(0, "check small.toml --update")
	u.contains(u.stdout(0, "check small.toml"), "3 of 3 cells are as expected")
	for change, want := range map[string]string{
		"models.logistic.c=0.01":       `logistic_theta2 +ap `,
		"grid.model.0=multir":          `(?s)multir_theta2 +new cell.*drmc-b_theta2_rankcv +missing cell`,
		"cv.steps=2":                   `drmc-b_theta2_rankcv +target rank`,
		"dataset.synthetic.noise=0.41": `mintz_theta2 +training set`,
		"dataset.negatives.test=keep":  `mintz_theta2 +test set`,
	} {
		if out := u.stdout(3, "check small.toml --set "+change); !regexp.MustCompile(want).MatchString(out) {
			t.Errorf("%s: no %q in\n%s", change, want, out)
		}
	}
	u.repro(0, "check small.toml --set models.logistic.c=0.01 --set check.models.logistic.tolerance=0.9")
	u.repro(0, "check small.toml --set grid.model=mintz --subset")
	u.repro(0, "check small.toml --set grid.model=multir --subset --update")
	u.contains(u.stdout(0, "check small.toml --set include=[{model='multir'}]"), "4 of 4")

	recorded := u.read("small.expected.json")
	for _, ap := range []string{"0.01", "0.99"} { // better is a change too
		u.write("small.expected.json", regexp.MustCompile(`"ap":[0-9.]+`).ReplaceAllString(recorded, `"ap":`+ap))
		u.repro(3, "check small.toml --subset --junit check.xml --markdown check.md")
	}
	var suite struct {
		Failures int      `xml:"failures,attr"`
		Texts    []string `xml:"testcase>failure"`
	}
	if u.check(xml.Unmarshal([]byte(u.read("check.xml")), &suite)); suite.Failures != 3 || len(suite.Texts) != 3 {
		t.Errorf("JUnit has %+v", suite)
	}
	u.contains(u.read("check.md"), "0 of 3 cells", `| mintz\_theta2 | ap | 0.990000 |`)
	u.edit("small.expected.json", "0.99", "NaN")
	u.contains(u.stderr(2, "check small.toml"), "small.expected.json:2: ")
}

// tamper changes the stored result of logistic, as if some kind of CPU had made it.
func (u user) tamper(arithmetic string, change func(*results.Entry)) {
	store := results.Open(u.path("cache.db"), func(w string) { u.Error(w) })
	heads, err := store.Heads()
	u.check(err)
	key := heads[slices.IndexFunc(heads, func(h results.Head) bool { return h.Job != nil && h.Job.Model == "logistic" })].Key
	entries, err := store.Get(key)
	u.check(err)
	entries[key].Arithmetic += arithmetic
	change(entries[key])
	u.check(store.Put(entries[key]))
}

func TestVerifyFindsAWrongEntry(t *testing.T) {
	u := newUser(t)
	u.contains(u.stderr(2, "verify small.toml"), "no result")
	u.repro(0, "run small.toml")
	u.contains(u.stdout(0, "verify small.toml --all"), "7 jobs computed again, 0 differ")
	if sample := decode[[]runner.Verified](u, u.stdout(0, "verify small.toml --sample 3 --json")); len(sample) != 3 || !sample[0].Exact {
		t.Errorf("the sample is %v", sample)
	}
	u.tamper("", func(e *results.Entry) { e.Result.Outputs[0].Score += 1e-12 })
	u.contains(u.stdout(3, "verify small.toml --sample 3"), "the scores are not")
	u.tamper("/other", func(*results.Entry) {})
	u.contains(u.stdout(0, "verify small.toml"), "within tolerance")
	u.tamper("", func(e *results.Entry) { e.Result.Metrics.Set(metrics.AP, 0.1) })
	u.contains(u.stdout(3, "verify small.toml"), "ap 0.100000 → ")
}

func TestHistoryDiffAndGC(t *testing.T) {
	u := newUser(t)
	u.repro(0, "run small.toml --out a")
	u.repro(0, "run small.toml --out na --set dataset.negatives.test=keep --set grid.model=mintz")
	u.repro(0, "run small.toml --out b --set models.logistic.c=0.01")
	runs := decode[[]listedRun](u, u.stdout(0, "runs --json"))
	if len(runs) != 3 || runs[0].Computed != 1 || runs[2].Computed != 7 || runs[0].Spec != "small" || runs[0].AP < 0.5 {
		t.Fatalf("the runs are %+v", runs)
	}
	byFolder := u.stdout(0, "diff a b")
	if u.contains(byFolder, "logistic_theta2: c 1 → 0.01", "Code: no change", "Paired 95% interval"); byFolder != u.stdout(0, "diff "+runs[2].ID+" "+runs[0].ID) {
		t.Error("runs and their folders give other differences")
	}
	moved := decode[results.Diff](u, u.stdout(0, "diff a b --json")).Moved[0]
	if moved.Cell != "logistic_theta2" || moved.Metric != metrics.AP || !(moved.Interval[0] < moved.B-moved.A && moved.Interval[1] < 0) {
		t.Errorf("first moved: %+v, %v", moved, moved.Interval)
	}
	u.contains(u.stdout(0, "diff a na"), "keep_negatives.test false → true", "not compared", "more NA bags", "logistic_theta2: only in A")
	u.contains(u.stdout(0, "diff a na"), "No metric was compared")
	u.contains(u.stdout(0, "diff a a"), "No metric moved")

	info := func() cacheInfo { return decode[cacheInfo](u, u.stdout(0, "cache info --json")) }
	before := info()
	u.contains(u.stdout(0, "cache gc --dry-run --unused-days 0"), "Would remove 3 results")
	if info() != before || before.Results != 11 || before.Runs != 3 {
		t.Errorf("before %+v, after a dry run %+v", before, info())
	}
	u.contains(u.stdout(0, "cache gc"), "Removed 0 results")
	u.repro(0, "cache gc --unused-days 0")
	if after := info(); after.Results != 8 || after.Runs != 3 || after.Bytes >= before.Bytes {
		t.Errorf("after gc: %+v", after)
	}
	u.repro(0, "report small.toml --set models.logistic.c=0.01")
	u.contains(u.stdout(0, "diff "+runs[2].ID+" b"), "no longer in the cache")
}
