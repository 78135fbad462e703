package repro_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/exp/apidiff"

	"repro/internal/realdata"
)

// releases has the commit of each release whose API must still hold.
var releases = []string{
	"7c1c796",
}

func TestTheAPIOfEveryReleaseHolds(t *testing.T) {
	dependencies := compiledDependencies(t)
	current := loadAPI(t, os.DirFS("."), dependencies)
	for _, commit := range releases {
		t.Run(commit, func(t *testing.T) {
			released := loadAPI(t, sourceAt(t, commit), dependencies)
			if released.flat.Scope().Len() == 0 {
				t.Fatal("the release seems to export nothing, so nothing would be compared")
			}
			for _, message := range breaks(released, current) {
				t.Error(message)
			}
		})
	}
}

// sourceAt returns the files of a commit.
func sourceAt(t *testing.T, commit string) fs.FS {
	t.Helper()
	archive, err := exec.CommandContext(t.Context(), "git", "archive", "--format=zip", "-0", commit).Output()
	if err != nil {
		realdata.Missing(t, "this needs git, and a clone that has the commit "+commit+": "+err.Error())
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// breaks lists the changes that could stop a program written for the released API from compiling.
func breaks(released, current *api) []string {
	var messages []string
	for _, path := range released.packages {
		if !slices.Contains(current.packages, path) {
			messages = append(messages, "package "+path+": removed")
		}
	}
	for _, change := range apidiff.Changes(released.flat, current.flat).Changes {
		if !change.Compatible {
			messages = append(messages, strings.TrimPrefix(change.Message, exportedPrefix))
		}
	}
	return messages
}

// smallModule has a public package through which a program reaches an internal one.
var smallModule = map[string]string{
	"results/results.go": `package results
		import "repro/internal/job"
		const Format = 1
		type Cell struct { job.File; Fit *job.Result; Choice Choice }
		type Choice struct { Chosen int }
		type Progress interface { Done(job.Result) }
		func Open(path string) []Cell { return nil }`,
	"internal/job/job.go": `package job
		type File struct { Path string }
		type Result struct { Steps []Step; hidden int }
		type Step struct { Rank int; Next *Step }
		func (Step) Last() bool { return true }
		type Unreached struct { Size int }`,
	"doc/doc.go": `package doc`,
}

// editedModule returns smallModule with pairs of old and new text replaced, in its files and in their names.
func editedModule(replacements ...string) fs.FS {
	replacer := strings.NewReplacer(replacements...)
	files := make(fstest.MapFS)
	for name, text := range smallModule {
		files[replacer.Replace(name)] = &fstest.MapFile{Data: []byte(replacer.Replace(text))}
	}
	return files
}

func TestTheAPIGuardTellsBreaksFromOtherChanges(t *testing.T) {
	const choice, unreached = "type Choice struct { Chosen int }", "type Unreached struct { Size int }"
	for _, test := range []struct {
		name  string
		edits []string
		// want is part of a message, or empty if the change is compatible.
		want string
	}{
		{"an internal package moves", []string{"internal/job", "results/internal/plain/job"}, ""},
		{"an alias is added", []string{choice, choice + "; type Result = job.Result"}, ""},
		{"a type becomes an alias", []string{choice, "type Choice = job.Choice", unreached, choice}, ""},
		{"a field is added", []string{"Rank int", "Rank, Number int"}, ""},
		{"an unexported field goes", []string{"; hidden int", ""}, ""},
		{"a type that no program reaches goes", []string{unreached, ""}, ""},

		{"a package goes", []string{"doc/doc.go", "internal/doc/doc.go"}, "package repro/doc: removed"},
		{"a function goes", []string{"func Open", "func open"}, "results.Open: removed"},
		{"a parameter is added", []string{"path string", "path, name string"}, "results.Open: changed"},
		{"a constant changes", []string{"Format = 1", "Format = 2"}, "results.Format: value changed"},
		{"an interface grows", []string{"Done(job.Result)", "Done(job.Result); Warn()"}, "Warn: added"},
		{"an internal field goes", []string{"Rank int; ", ""}, "job.Step.Rank: removed"},
		{"an internal field is retyped", []string{"Rank int", "Rank string"}, "job.Step.Rank: changed"},
		{"an internal method goes", []string{"Last()", "last()"}, "job.Step.Last: removed"},
		{"an internal method is retyped", []string{"Last()", "Last(int)"}, "job.Step.Last: changed"},
		{"a promoted field goes", []string{"Path string", "Name string"}, "results.Cell.Path: removed"},
		{"a type can no longer be compared", []string{"Path string", "Path string; urls []string"}, "comparable"},
		{
			"a field goes as its package moves",
			[]string{"internal/job", "internal/plain/job", "Rank int; ", ""},
			"job.Step.Rank: removed",
		},
		{
			"a field goes as its type becomes an alias",
			[]string{choice, "type Choice = job.Choice", unreached, "type Choice struct{}"},
			"results.Choice.Chosen: removed",
		},
	} {
		t.Run(test.name, func(t *testing.T) {
			released := loadAPI(t, editedModule(), nil)
			current := loadAPI(t, editedModule(test.edits...), nil)
			got := strings.Join(breaks(released, current), "\n")
			if test.want == "" && got != "" || !strings.Contains(got, test.want) {
				t.Errorf("want %q, but got %q", test.want, got)
			}
		})
	}
}
