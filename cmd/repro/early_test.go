package main

import (
	"strings"
	"testing"
)

func TestEachModelStartsEarlyAndShowsItsNumber(t *testing.T) {
	u := newUser(t)
	log := u.stderr(0, "run small.toml --jobs 1 --set grid.theta=[2,3,4] --set grid.rank=9")
	lines := strings.Split(log, "\n")
	// The first three batches each print their time, and then their result.
	u.contains(strings.Join(lines[:6], "\n"), "[1/9] logistic", "[2/9] mintz", "[3/9] drmc-b",
		" rank 9 has AP 0.", "(synthetic data)", "(synthetic data; it outputs only its winners)")
	if got := strings.Count(log, " has AP "); got != 9 {
		t.Errorf("%d of 9 cells have shown their AP", got)
	}
}

func TestAHugeSyntheticCorpusObeysMemory(t *testing.T) {
	u := newUser(t)
	const huge = " --set dataset.synthetic.train_bags=10000000"
	for _, command := range []string{"run", "data", "plan"} {
		u.contains(u.stderr(2, command+" small.toml --memory 1GB"+huge), "synthetic data of small needs an estimated 22 GB")
	}
}
