//go:build unix

package main

import (
	"strings"
	"testing"
)

func TestResultsOfThePastNeverReplaceTodaysReport(t *testing.T) {
	u := newUser(t)
	const logistic = " small.toml --set grid.model=logistic"
	u.repro(0, "run"+logistic+" --set seed=2")
	u.repro(0, "run"+logistic)
	today := u.read("out/small/metrics.json")
	runs := decode[[]listedRun](u, u.stdout(0, "runs --json"))
	old := runs[1].ID

	u.contains(u.stdout(0, "report --run "+old), "out/small-"+old)
	if u.read("out/small/metrics.json") != today || u.read("out/small-"+old+"/metrics.json") == today {
		t.Error("the two reports are not apart")
	}
	u.contains(u.stdout(0, "report --out both --run "+old+" --run "+runs[0].ID), "small ("+old+")")
	u.contains(u.read("both/small-"+old+"/metrics.json"), "logistic_theta2")
	u.contains(u.stderr(2, "report "+old), "repro report --run "+old)

	piped := u.command("report /dev/stdin --set name=small --set grid.model=logistic")
	piped.Stdin = strings.NewReader(smallSpec)
	if printed, err := piped.CombinedOutput(); err != nil {
		t.Errorf("a spec from a pipe gives %v\n%s", err, printed)
	}
}
