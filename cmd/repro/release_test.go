package main

import (
	"archive/zip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"repro/internal/realdata"
)

// releases names the folders under testdata that hold what a release's own binary wrote.
var releases = []string{
	"7c1c796",
}

// release is the folder of a release's fixtures. Its README.md describes them.
type release string

// eachRelease runs a test for every release.
func eachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Parallel()
	for _, name := range releases {
		t.Run(name, func(t *testing.T) { test(t, release(filepath.Join("testdata", name))) })
	}
}

// newUser returns a user who has the release's specs and data, and an empty cache. All that the release
// wrote is in their folder "old", and its cache is also history.db.
func (r release) newUser(t *testing.T) user {
	u := newUser(t)
	u.check(os.CopyFS(u.dir, os.DirFS(filepath.Join(string(r), "inputs"))))
	written, err := zip.OpenReader(filepath.Join(string(r), "written.zip"))
	u.check(err)
	u.check(os.CopyFS(u.path("old"), written))
	u.check(written.Close())
	u.write("history.db", u.read("old/history.db"))
	return u
}

// withAwk lets the release's command models run. The PATH has nothing else, so Slurm's commands are never found.
func (u user) withAwk() user {
	awk, err := exec.LookPath("awk")
	if err != nil {
		realdata.Missing(u, "awk is not installed")
	}
	u.check(os.Mkdir(u.path("bin"), 0o755))
	u.check(os.Symlink(awk, u.path("bin/awk")))
	u.env = []string{"PATH=" + u.path("bin")}
	return u
}

// lines returns those of a list in the release's folder.
func (r release) lines(t testing.TB, name string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(string(r), name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

// runIDs leads from the name of an output folder under old/out to the id of its run in history.db.
func (r release) runIDs(t testing.TB) map[string]string {
	ids := make(map[string]string)
	for _, line := range r.lines(t, "runs.txt") {
		name, id, _ := strings.Cut(line, " ")
		ids[name] = id
	}
	return ids
}

// namesIn returns the names that have a suffix in a folder, without it. A test that found none would check nothing.
func namesIn(t testing.TB, dir, suffix string) []string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), suffix); ok {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		t.Fatalf("no file in %s ends in %s", dir, suffix)
	}
	return names
}
