package main

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"repro/experiments"
	"repro/metrics"
	"repro/runner"
)

// No output file shows what these tests check, so they state what the first release made of its specs.

func loadFirstReleaseSpec(t *testing.T, name string) *experiments.Spec {
	t.Helper()
	spec, err := experiments.Load("testdata/7c1c796/inputs/"+name, runner.Models())
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestReleasedSlurmKeysKeepTheirMeaning(t *testing.T) {
	for name, want := range map[string]experiments.Slurm{
		"defaults.toml": {CPUs: 1, WorkDir: ".repro/slurm", Retries: 3, TaskSeconds: 20, Poll: 30, Grace: 90},
		"keys.toml": {
			Partition: "short", Account: "lab1", Time: "2:00:00", Memory: "4G", CPUs: 2, Args: []string{"--qos=low"},
			WorkDir: "shared/slurm", MaxRunning: 7, Retries: 1, TaskSeconds: 5, Poll: 10, Grace: 45,
		},
	} {
		got := loadFirstReleaseSpec(t, name).Studies()[0].Slurm
		if difference := cmp.Diff(want, got); difference != "" {
			t.Errorf("%s (-released +now):\n%s", name, difference)
		}
	}
}

func TestReleasedTolerancesKeepTheirMeaning(t *testing.T) {
	for _, test := range []struct {
		spec, model, metric string
		want                float64
	}{
		{"defaults.toml", "multir", "ap", 0.0001},
		{"keys.toml", "multir", "ap", 0.0002},
		{"keys.toml", "multir", "p@100", 0.011},
		{"keys.toml", "logistic", "p@100", 0.0003},
		{"keys.toml", "logistic", "ap", 0.0004},
	} {
		var metric metrics.Metric
		if err := metric.UnmarshalText([]byte(test.metric)); err != nil {
			t.Fatal(err)
		}
		cells := loadFirstReleaseSpec(t, test.spec).Cells
		cell := cells[slices.IndexFunc(cells, func(c experiments.Cell) bool { return c.Model.Name == test.model })]
		if got, _ := cell.Tolerance.Get(metric); got != test.want {
			t.Errorf("%+v: the tolerance is %v", test, got)
		}
	}
}

func TestReleasedSpecsAreStillShipped(t *testing.T) {
	for _, name := range []string{"beyond", "demo", "errata", "gids", "nyt10", "nyt10-full", "nyt13"} {
		if !slices.Contains(experiments.Shipped(), name) {
			t.Errorf("%s is no longer shipped", name)
		}
	}
}
