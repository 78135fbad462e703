package main

import (
	"os"
	"strings"
	"testing"
)

func TestResultsMoveToAMachineWithoutTheData(t *testing.T) {
	u := newUser(t)
	u.writeBags("")
	u.repro(0, "run own.toml --set name=first")
	u.contains(u.stdout(0, "cache export own.toml"), "7 results", "own.results")
	u.check(os.Remove(u.path("train.txt")))
	u.contains(u.stdout(0, "cache import own.results --cache laptop.db"), "Imported 7 results; 0 were")
	u.contains(u.stdout(0, "cache import own.results --cache laptop.db"), "Imported 0 results; 7 were")
	if u.repro(0, "report own.toml --cache laptop.db"); u.read("out/own/metrics.json") != strings.Replace(u.read("out/first/metrics.json"), "first", "own", 1) {
		t.Error("the metrics differ")
	}
	file := u.read("own.results")
	for spoilt, want := range map[string]string{
		file[:len(file)-1]: "damaged or cut short", file[:99] + "x" + file[99:]: "damaged", smallSpec: "is not a repro results file",
		strings.Replace(file, "results 1", "results 2", 1): "upgrade repro",
	} {
		u.write("own.results", spoilt)
		u.contains(u.stderr(2, "cache import own.results"), want)
	}
}

func TestAJobThatCannotFitIsRefusedAndTheOthersRun(t *testing.T) {
	u := newUser(t)
	u.contains(u.stderr(1, "run small.toml --memory 150MB --set dataset.synthetic.test_bags=20000 --set grid.rank=9"), "drmc-b θ=2 path failed: it needs an estimated", "there is 150 MB")
	u.contains(u.read("out/small/metrics.json"), "logistic_theta2")
	u.contains(u.stderr(2, "run small.toml --memory lots"), "--memory takes a size")
}
