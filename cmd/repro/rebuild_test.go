package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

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
	u.edit("src/reports/internal/figure/figure.go", "0xD55E00", "0xD55E01")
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
