//go:build unix

package main

import (
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestTheExampleCommandIsRecomputedWhenItsFilesChangeAndOnlyThen(t *testing.T) {
	u := newUser(t)
	u.withExample()
	u.write("model/lib/a.txt", "a")
	u.edit("model/bayes.toml", "timeout =", "deps = ['lib']\ntimeout =")
	u.contains(u.stdout(0, "run model/bayes.toml"), "Naive Bayes smoothing=0.1", "Naive Bayes beats logistic regression (0 hold, 1 fail")
	u.contains(u.read("out/bayes/figures/figure4.svg"), "Naive Bayes smoothing=1")
	u.contains(u.stdout(0, "verify model/bayes.toml --all"), "4 jobs computed again, 0 differ")

	u.write("model/notes.txt", "unrelated")
	u.write("model/lib/__pycache__/a.pyc", "left by Python")
	u.contains(u.stdout(0, "plan model/bayes.toml --set models.bayes.timeout=5 --set models.bayes.label=NB"), "4 cached, 0 to run")
	u.contains(u.stdout(0, "plan model/bayes.toml --set models.bayes.smoothing=[0.1,2]"), "3 cached, 1 to run")
	u.write("model/lib/a.txt", "b")
	u.contains(u.stdout(0, "plan model/bayes.toml"), "lib/a.txt changed", "2 cached, 2 to run")
	u.write("model/lib/a.txt", "a")
	u.edit("model/model.py", "math.log(size)", "0")
	u.contains(u.stdout(0, "plan model/bayes.toml"), "model.py changed", "2 cached, 2 to run")
	u.contains(u.stderr(2, "plan model/bayes.toml --set models.bayes.deps=gone"), `deps has "gone": no file`)
}

func TestAFailingCommandFailsItsJobAlone(t *testing.T) {
	u := newUser(t)
	u.write("small.toml", smallSpec+"[models.mine]\ncommand = ['/bin/sh', 'model.sh', '$(echo x > ran); a']\nword = '../$HOME'")
	const run, header = "run small.toml --set grid.model=['mine','logistic']", `echo 'the last words'; printf 'bag\trelation\tscore\n`
	for script, want := range map[string]string{
		`echo "$1"; /bin/cat "$2/job.json"; exit 3`: "exit status 3; its log ends:\n  $(echo x > ran); a\n  {\"format\":1,\"params\":{\"word\":\"../$HOME\"},\"seed\":1,\"theta\":2,",
		`true`: "the command wrote no scores.tsv",
		header + `1\t/synthetic/relation1\tNaN' >$2/scores.tsv`: "scores.tsv:2: the score \"NaN\" is not a finite number with a decimal point; its log ends:\n  the last words",
		header + `x\t/synthetic/relation1\t1' >$2/scores.tsv`:   `scores.tsv:2: the bag "x" is not in the test set`,
		header + `1\tnone such\t1' >$2/scores.tsv`:              `scores.tsv:2: the relation "none such" is unknown`,
	} {
		u.write("model.sh", script)
		u.contains(u.stderr(1, run), want)
		u.contains(u.read("out/small/metrics.json"), "logistic_theta2")
	}
	if u.exists("ran") {
		t.Error("a shell has read the arguments")
	}

	u.write("model.sh", "/bin/sleep 600 & echo $! >child; wait")
	u.contains(u.stderr(1, run+" --set models.mine.timeout=2"), "ran past its timeout of 2s")
	child, err := strconv.Atoi(strings.TrimSpace(u.read("child")))
	u.check(err)
	ended := func() bool {
		stat, _ := os.ReadFile("/proc/" + strconv.Itoa(child) + "/stat") // a container may have no init that reaps it
		return syscall.Kill(child, 0) != nil || strings.Contains(string(stat), ") Z ")
	}
	for deadline := time.Now().Add(time.Minute); !ended(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the command's child lives on")
		}
	}
}
