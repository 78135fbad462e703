package results

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"repro/internal/job"
	"repro/metrics"
	"repro/results/internal/cachefile"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// openFixture opens a copy of a cache of format 1, made from testdata/format1.toml.
// Neither it nor its expected metrics may ever be made anew: later releases must open these bytes.
func openFixture(tb testing.TB) *Store {
	data, err := os.ReadFile("testdata/format1.db")
	check(tb, err)
	path := filepath.Join(tb.TempDir(), "cache")
	check(tb, os.WriteFile(path, data, 0o600))
	return Open(path, func(warning string) { tb.Error(warning) })
}

func TestFormat1OpensWhole(t *testing.T) {
	store := openFixture(t)
	text, err := os.ReadFile("testdata/format1.expected.json")
	check(t, err)
	expected, err := ReadMetrics("expected", bytes.NewReader(text))
	check(t, err)
	runs, err := store.Runs()
	if check(t, err); len(runs) != 1 || len(expected.Cells) != 2 {
		t.Fatalf("%d runs, %d expected cells", len(runs), len(expected.Cells))
	}
	past, err := store.PastRun(runs[0].Run.ID)
	check(t, err)
	for i, want := range expected.Cells {
		outputs, err := past.outputs(want)
		check(t, err)
		rescored, _ := metrics.Evaluate(outputs.scores, outputs.testSet.Gold)
		rescored = gatedMetrics(want.Metrics, rescored)
		var rounding metrics.Summary
		for _, m := range metrics.All() {
			rounding.Set(m, 1e-12)
		}
		stored := past.Metrics.Cells[i]
		if moved := slices.Concat(movedFacts(want, stored), movedMetrics(want.Metrics, stored.Metrics, rounding), movedMetrics(want.Metrics, rescored, rounding)); moved != nil {
			t.Errorf("%s: %v", want.ID, moved)
		}
	}
	var keys []Key
	for _, j := range past.Manifest.Jobs {
		keys = append(keys, j.Key)
	}
	entries, err := store.Get(keys...)
	if check(t, err); len(entries) != 5 {
		t.Fatalf("%d of 5 results", len(entries))
	}
	folds := []*job.Result{&entries[keys[0]].Result, &entries[keys[1]].Result}
	if got := EstimateRank(folds).Ranks; !slices.Equal(got, expected.Cells[0].CV.Ranks) {
		t.Errorf("the folds' ranks are %v", got)
	}
}

func FuzzDecodeEntry(f *testing.F) {
	store := openFixture(f)
	heads, err := store.Heads()
	check(f, err)
	for _, h := range heads {
		records, err := store.file.Get(cachefile.Key(h.Key))
		check(f, err)
		f.Add(records[0].Head, records[0].Body)
	}
	f.Fuzz(func(t *testing.T, headText, body []byte) {
		var head Head
		record := cachefile.Record{Head: headText, Body: body}
		if json.Unmarshal(headText, &head) == nil && head.Job != nil {
			record.Key = cachefile.Key(KeyOf(*head.Job))
		}
		entry, err := decodeEntry(record)
		if err != nil {
			return
		}
		stored, err := encode(entry.Key, Head{Job: entry.Job}, entry.Result)
		check(t, err)
		again, err := decodeEntry(stored)
		check(t, err)
		if twice, _ := json.Marshal(again.Result); !bytes.Equal(twice, stored.Body) {
			t.Error("an entry changes when it is stored again")
		}
	})
}

func TestANaNIsNeverWithinTolerance(t *testing.T) {
	var want, got, tolerance metrics.Summary
	want.Set(metrics.AP, 0.5)
	got.Set(metrics.AP, math.NaN())
	tolerance.Set(metrics.AP, 0.9)
	if len(movedMetrics(want, got, tolerance)) != 1 || len(movedMetrics(got, got, tolerance)) != 1 {
		t.Error("a NaN passed")
	}
}

func TestEstimateRank(t *testing.T) {
	var folds []*job.Result
	for _, rank := range []int{15, 16, 16, 18, 19} {
		folds = append(folds, &job.Result{Steps: []job.Step{{Rank: 99}, {Rank: rank}}, Best: 1})
	}
	if e := EstimateRank(folds); e.Mean != 16.8 || math.Abs(e.SD-math.Sqrt(2.7)) > 1e-15 || e.Chosen != 17 {
		t.Errorf("got %+v", e)
	}
}

func TestTestSetDifference(t *testing.T) {
	a := job.TestSet{Contents: []uint64{1, 1, 2, 3}, Gold: metrics.Gold{{0}, {1}, {0}, {}}, Relations: []string{"x", "y"}}
	for want, b := range map[string]job.TestSet{
		"the same bags in another order": {Contents: []uint64{3, 2, 1, 1}, Gold: metrics.Gold{{}, {1}, {1}, {0}}, Relations: []string{"y", "x"}},
		"2 more NA bags, 1 fewer bag with a relation, 1 bag with other gold facts": {
			Contents: []uint64{1, 2, 3, 4, 4}, Gold: metrics.Gold{{1}, {1}, {}, {}, {}}, Relations: a.Relations,
		},
	} {
		if got := TestSetDifference(a, b); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
