package repro_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAProgramInAnotherModuleRunsASpecAndWritesItsReport(t *testing.T) {
	t.Parallel()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	read := func(path ...string) []byte {
		t.Helper()
		content, err := os.ReadFile(filepath.Join(path...))
		check(err)
		return content
	}
	root, err := os.Getwd()
	check(err)
	dir := t.TempDir()
	check(os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "outside"))))
	// With our own requirements and checksums, the Go tool has nothing to look up.
	goMod := strings.Replace(string(read("go.mod")), "module repro", "module outside", 1)
	goMod += fmt.Sprintf("\nrequire repro v0.0.0\n\nreplace repro => %q\n", root)
	check(os.WriteFile(filepath.Join(dir, "go.mod"), []byte(goMod), 0o600))
	check(os.WriteFile(filepath.Join(dir, "go.sum"), read("go.sum"), 0o600))

	cmd := exec.CommandContext(t.Context(), "go", "run", ".")
	cmd.Dir = dir
	printed, err := cmd.CombinedOutput()
	const want = `drmc-b_theta1_rankcv rescored: true
  ranks of the folds: 2
logistic_theta1 rescored: true
  chosen: c
folds: 6
`
	if err != nil || string(printed) != want {
		t.Fatalf("%v\n%s", err, printed)
	}
	if !bytes.Contains(read(dir, "now", "report.html"), []byte("DRMC-b")) {
		t.Error("the page lacks a model")
	}
	if !bytes.Equal(read(dir, "now", "metrics.json"), read(dir, "again", "metrics.json")) {
		t.Error("the past run has other metrics")
	}
}
