package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/results"
)

// binary is the real program, built once for all the tests.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "repro-test")
	if err == nil {
		binary = filepath.Join(dir, "repro.exe")
		err = build(".", binary)
	}
	code := 1
	if err == nil {
		code = m.Run()
	}
	if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func build(dir, output string, flags ...string) error {
	cmd := exec.Command("go", append([]string{"build", "-o", output}, flags...)...) //nolint:noctx // TestMain has no context
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

const smallSpec = `[dataset]
format = "synthetic"
synthetic = { train_bags = 150, test_bags = 80, features = 120, relations = 4 }
negatives.test = "drop"
[grid]
theta = [2]
model = ["drmc-b", "mintz", "logistic"]
[cv]
folds = 3
steps = 30
[report]
resamples = 100
`

// user works in a folder of their own, which has small.toml, and with nothing set but HOME.
type user struct {
	*testing.T
	dir, binary string
	env         []string
}

func newUser(t *testing.T) user {
	t.Parallel()
	return userIn(t)
}

func userIn(t *testing.T) user {
	u := user{T: t, dir: t.TempDir(), binary: binary}
	u.write("small.toml", smallSpec)
	return u
}

func (u user) check(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u user) path(name string) string { return filepath.Join(u.dir, filepath.FromSlash(name)) }

func (u user) write(name, content string) {
	u.Helper()
	u.check(os.MkdirAll(filepath.Dir(u.path(name)), 0o755))
	u.check(os.WriteFile(u.path(name), []byte(content), 0o644))
}

func (u user) read(name string) string {
	u.Helper()
	content, err := os.ReadFile(u.path(name))
	u.check(err)
	return string(content)
}

func (u user) exists(name string) bool {
	_, err := os.Stat(u.path(name))
	return err == nil
}

// edit replaces text that must be there.
func (u user) edit(name, old, replacement string) {
	u.Helper()
	u.contains(u.read(name), old)
	u.write(name, strings.Replace(u.read(name), old, replacement, 1))
}

func (u user) contains(text string, parts ...string) {
	u.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			u.Fatalf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

// command takes arguments apart at spaces. The cache is cache.db unless they name another.
func (u user) command(args string) *exec.Cmd {
	cmd := exec.CommandContext(u.Context(), u.binary, append([]string{"--cache", "cache.db"}, strings.Fields(args)...)...)
	cmd.Dir, cmd.Env = u.dir, append([]string{"HOME=" + u.dir}, u.env...)
	return cmd
}

// repro runs the program, and expects an exit code.
func (u user) repro(code int, args string) (stdout, stderr string) {
	u.Helper()
	var out, errs bytes.Buffer
	cmd := u.command(args)
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != code {
		u.Fatalf("repro %s: %v, want exit code %d\n%s%s", args, err, code, &out, &errs)
	}
	return out.String(), errs.String()
}

func (u user) stdout(code int, args string) string {
	u.Helper()
	out, _ := u.repro(code, args)
	return out
}

func (u user) stderr(code int, args string) string {
	u.Helper()
	_, errs := u.repro(code, args)
	return errs
}

func decode[T any](u user, text string) (value T) {
	u.Helper()
	u.check(json.Unmarshal([]byte(text), &value))
	return value
}

// computed lists the jobs that the last run of small.toml did not find in the cache.
func (u user) computed() (jobs []results.JobRecord) {
	u.Helper()
	for _, j := range decode[results.Manifest](u, u.read("out/small/manifest.json")).Jobs {
		if !j.Cached {
			jobs = append(jobs, j)
		}
	}
	return jobs
}

// awkwardNames must stay text everywhere.
var awkwardNames = []string{"</script><img src=x onerror=alert(1)>", "a_b&c%", "=1+1"}

// writeBags writes own.toml, whose svm-bags files have those relations. Every fourth test bag is NA.
func (u user) writeBags(more string) {
	for name, bags := range map[string]int{"train.txt": 60, "test.txt": 40} {
		text := fmt.Sprintf("%d\n3\n", bags)
		for i := range bags {
			labels := fmt.Sprintf("1\n%d\n", i%3+1)
			if name == "test.txt" && i%4 == 0 {
				labels = "0\n"
			}
			text += fmt.Sprintf("%s1\n3\t%d:1.0 %d:1.0 %d:2.0\n", labels, 1+(i+i/7)%3, 10+i%5, 20+i%7)
		}
		u.write(name, text)
	}
	names, err := json.Marshal(awkwardNames)
	u.check(err)
	u.write("own.toml", fmt.Sprintf(`title = '%s ^~\{$#中'
dataset = { format = "svm-bags", train = "train.txt", test = "test.txt", relations = %s }
report.resamples = 100
cv = { folds = 2, steps = 20 }
grid.model = ["drmc-b", "mintz", "logistic"]
%s`, strings.Join(awkwardNames, " "), names, more))
}

// withExample copies the example command model, and names Python by its full path, since users of these tests have no PATH.
func (u user) withExample() {
	u.check(os.CopyFS(u.path("my model"), os.DirFS(filepath.Join("..", "..", "examples", "command"))))
	u.check(os.Symlink("my model", u.path("model")))
	u.edit("model/bayes.toml", `["python3", `, "["+u.python()+", ")
}

// python returns the path of Python as a TOML string, since a user has no PATH.
func (u user) python() string {
	python, err := exec.CommandContext(u.Context(), "python3", "-c", "import sys; print(sys.executable, end='')").Output()
	if err != nil {
		realdata.Missing(u, "python3 is not installed")
	}
	return strconv.Quote(string(python))
}
