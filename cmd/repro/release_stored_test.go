package main

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"repro/results"
)

// openCache fails the test if the cache turns out to need a repair.
func (u user) openCache(name string) *results.Store {
	return results.Open(u.path(name), func(warning string) { u.Errorf("%s: %s", name, warning) })
}

// quiet runs a command that must succeed without a warning, and returns what it prints.
func (u user) quiet(args string) string {
	u.Helper()
	stdout, stderr := u.repro(0, args)
	if stderr != "" {
		u.Errorf("repro %s warns: %s", args, stderr)
	}
	return stdout
}

// storedEntry is a result as a release stored it.
type storedEntry struct {
	Head json.RawMessage `json:"head"`
	Body json.RawMessage `json:"body"`
}

// entriesOfBundle reads a bundle of format 1 without the code that is being tested.
// The file is a line, gzipped JSON lines, and a checksum.
func (u user) entriesOfBundle(name string) []storedEntry {
	u.Helper()
	_, sealed, _ := strings.Cut(u.read(name), "\n")
	content, err := gzip.NewReader(strings.NewReader(sealed[:len(sealed)-sha256.Size]))
	u.check(err)
	var entries []storedEntry
	for decoder := json.NewDecoder(content); decoder.More(); {
		var entry storedEntry
		u.check(decoder.Decode(&entry))
		entries = append(entries, entry)
	}
	return entries
}

// holdsWhole expects a cache to give back every value of some stored results.
// Decoding JSON skips unknown fields in silence, so it is not enough that an entry opens.
func (u user) holdsWhole(store *results.Store, stored []storedEntry) {
	u.Helper()
	for _, old := range stored {
		key := results.KeyOf(*decode[results.Head](u, string(old.Head)).Job)
		entries, err := store.Get(key)
		u.check(err)
		if entries[key] == nil {
			u.Fatalf("the cache lacks the result of %s", old.Head)
		}
		now, err := json.Marshal(entries[key].Result)
		u.check(err)
		u.keepsValues(fmt.Sprintf("the result %x", key[:4]), u.leavesOf(string(old.Body)), string(now))
	}
}

// holdsRun expects a cache to have every result that the manifest of an output folder names, under that key.
func (u user) holdsRun(store *results.Store, dir string) {
	u.Helper()
	manifest := decode[results.Manifest](u, u.read(dir+"/manifest.json"))
	var keys []results.Key
	for _, job := range manifest.Jobs {
		if job.Error == "" {
			keys = append(keys, job.Key)
		}
	}
	for _, fit := range manifest.Fits {
		keys = append(keys, fit.Fit, fit.Data)
	}
	entries, err := store.Get(keys...)
	u.check(err)
	if len(keys) == 0 || slices.ContainsFunc(keys, func(key results.Key) bool { return entries[key] == nil }) {
		u.Errorf("the cache lacks results of %s", dir)
	}
}

func TestAReleasedCacheOpensWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		const inHistory = " --cache history.db --json"
		counts := u.leavesOf(u.read("old/printed/info.json")).only("[].runs", "[].results")
		u.keepsValues("cache info", counts, u.quiet("cache info"+inHistory))
		u.keepsValues("runs", u.leavesOf(u.read("old/printed/runs.json")), u.quiet("runs"+inHistory))

		store := u.openCache("history.db")
		for _, name := range namesIn(t, u.path("old/bundles"), ".results") {
			u.holdsWhole(store, u.entriesOfBundle("old/bundles/"+name+".results"))
		}
		ids := r.runIDs(t)
		for name, id := range ids {
			u.holdsRun(store, "old/out/"+name)
			diff := decode[results.Diff](u, u.quiet("diff "+id+" old/out/"+name+inHistory))
			if len(diff.Spec)+len(diff.Data)+len(diff.Code)+len(diff.Cells)+len(diff.Moved) > 0 {
				t.Errorf("the run %s differs from its own output folder: %+v", name, diff)
			}
		}

		// The intervals need each run's outputs and test set, whether from the cache or from a folder.
		moved := u.leavesOf(u.read("old/printed/diff.json")).only("[].moved").withoutDiffIntervals()
		for _, before := range []string{ids["main"], "old/out/main"} {
			for _, after := range []string{ids["changed"], "old/out/changed"} {
				args := "diff " + before + " " + after
				u.keepsValues(args, moved, u.quiet(args+inHistory))
			}
		}
	})
}

func TestReleasedBundlesImportWhole(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		for _, name := range namesIn(t, u.path("old/bundles"), ".results") {
			bundle, cache := "old/bundles/"+name+".results", name+".db"
			stored := u.entriesOfBundle(bundle)
			printed := u.stdout(0, "cache import "+bundle+" --cache "+cache)
			u.contains(printed, fmt.Sprintf("Imported %d results", len(stored)))
			u.holdsWhole(u.openCache(cache), stored)
			u.holdsRun(u.openCache(cache), "old/out/"+name)
		}
	})
}

func TestReleasedModelsPredictTheSame(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		for _, cell := range namesIn(t, u.path("old/models"), ".model") {
			now := u.quiet("predict old/models/" + cell + ".model data/new.csv --explain --json")
			u.keepsValues(cell, u.leavesOf(u.read("old/models/"+cell+".jsonl")), now)
		}
	})
}

// filesUnder lists the files of a folder and its subfolders.
func (u user) filesUnder(dir string) []string {
	u.Helper()
	var names []string
	u.check(fs.WalkDir(os.DirFS(u.path(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func TestANewReportReplacesAReleasedOneCleanly(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		u := r.newUser(t)
		const old = "old/out/table"
		// The user has added a file and changed another. The new report has neither, and must leave both.
		theirs := []string{"notes.txt", "predictions/theirs_theta2.tsv"}
		for _, name := range theirs {
			u.write(old+"/"+name, "mine")
		}
		u.repro(0, "run defaults.toml --out fresh")
		u.repro(0, "run defaults.toml --out "+old)

		want := slices.Sorted(slices.Values(append(u.filesUnder("fresh"), theirs...)))
		got := slices.Sorted(slices.Values(u.filesUnder(old)))
		if !slices.Equal(got, want) {
			t.Errorf("the folder has\n%q\nbut should have\n%q", got, want)
		}
		for _, name := range []string{"metrics.json", "tables/comparison.csv", "figures/figure4.svg"} {
			if u.read(old+"/"+name) != u.read("fresh/"+name) {
				t.Errorf("%s is not that of the new report", name)
			}
		}
	})
}
