package main

import (
	"bytes"
	"errors"
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"repro/experiments"
	"repro/internal/machine"
	"repro/metrics"
	"repro/results"
	"repro/runner"
)

const (
	otherKind       = "riscv64/go/go1.26.8"
	usualTolerances = "with the usual tolerances"
	widerTolerances = "with the wider tolerances of other_cpu"
)

// recordedBy rewrites a file of expected metrics as if some kind had recorded it, or with "" as the first release did.
func (u user) recordedBy(name, kind string) {
	field := regexp.MustCompile(`,"arithmetic":"[^"]*"`)
	u.contains(u.read(name), `"arithmetic"`)
	if kind != "" {
		kind = `,"arithmetic":"` + kind + `"`
	}
	u.write(name, field.ReplaceAllString(u.read(name), kind))
}

// laterGo is the binary's kind with another version of Go.
func (u user) laterGo() string {
	return regexp.MustCompile(`/go\d.*`).ReplaceAllString(u.kind(), "/go1.999")
}

// kind is that of the binary, whose build may not be that of the test.
func (u user) kind() string { return strings.Fields(u.stdout(0, "version"))[2] }

func TestASmallRegressionInMIMLFailsOnTheSameKindOnly(t *testing.T) {
	u := newUser(t)
	const check = "check demo --set grid.model=miml --set grid.theta=2 --set include=[] --expected e.json"
	const regressed = check + " --set models.miml.epochs=11"
	if !machine.SameKind(u.kind(), "amd64/v1/avx2") {
		t.Skip("EM amplifies rounding, so this regression is known to be small only on the kind that measured it")
	}
	u.contains(u.stdout(0, check+" --update"), "1 cell from "+u.kind())
	// Like the shipped file, this one is to have only the metrics that the demo's wide tolerances were measured for.
	u.write("e.json", regexp.MustCompile(`,"m[ai]cro_f1":[\d.]+`).ReplaceAllString(u.read("e.json"), ""))
	u.contains(u.stdout(0, check), usualTolerances, "the same kind of CPU and build, "+u.kind())
	u.contains(u.stdout(3, regressed), usualTolerances, "0.409148  0.404506")
	// The first release's demo had this tolerance on every kind.
	u.repro(0, regressed+" --set check.models.miml.tolerance=0.021")

	u.recordedBy("e.json", u.laterGo())
	u.contains(u.stdout(3, regressed), usualTolerances, "another version of Go alone")

	const excused = "miml_theta2 passes only by the wider tolerances: ap "
	u.recordedBy("e.json", otherKind)
	u.contains(u.stdout(0, regressed+" --markdown check.md"), widerTolerances, "come from "+otherKind, excused)
	u.contains(u.read("check.md"), "1 of 1 cell is", "passes only by the wider tolerances")
	u.contains(u.stdout(3, check+" --set models.miml.sigma=0.1"), widerTolerances, "0.021")

	u.recordedBy("e.json", "")
	u.contains(u.stdout(0, regressed), widerTolerances, "do not say which kind", excused)
}

// computedBy makes the cached result of logistic that of some kind, and moves its AP.
func (u user) computedBy(kind string, shift float64) {
	u.tamper("", func(e *results.Entry) {
		e.Arithmetic = kind
		ap, _ := e.Result.Metrics.Get(metrics.AP)
		e.Result.Metrics.Set(metrics.AP, ap+shift)
	})
}

func TestTheKindThatComputedAResultChoosesItsTolerances(t *testing.T) {
	u := newUser(t)
	const wide = " small.toml --set grid.model=[\"mintz\",\"logistic\"] --set check.models.logistic.other_cpu.ap=0.01"
	u.repro(0, "check --update"+wide)
	u.repro(0, "run"+wide)
	before := u.read("out/small/metrics.json")
	u.computedBy(otherKind, 0)
	u.repro(0, "run"+wide)
	if u.read("out/small/metrics.json") != before || strings.Contains(before, "arithmetic") {
		t.Error("metrics.json depends on the kind")
	}

	u.computedBy(u.laterGo(), -0.005)
	u.repro(3, "check"+wide)
	u.repro(3, "verify"+wide)

	u.computedBy(otherKind, 0)
	u.contains(u.stdout(0, "check"+wide), "1 cell "+usualTolerances, "1 cell "+widerTolerances, "results from "+otherKind)
	u.contains(u.stdout(0, "verify"+wide), "so other_cpu applies")
	// A spec without other_cpu has the same tolerances on every kind.
	const plain = " small.toml --set grid.model=logistic"
	u.contains(u.stdout(3, "check --subset"+plain), usualTolerances, "another kind of CPU or build")
	u.repro(3, "verify"+plain)

	// An update of a subset gives its own cells the kind of their results, and leaves the others theirs.
	u.contains(u.stdout(0, "check --subset --update"+plain), "1 cell from "+otherKind, "1 cell from "+u.kind())
	u.contains(u.stdout(0, "check"+wide), "same kind of CPU and build, "+otherKind, "same kind of CPU and build, "+u.kind())
	u.computedBy(otherKind, -0.005)
	u.repro(3, "check"+wide)

	// It claims no kind for a cell that had none.
	u.recordedBy("small.expected.json", "")
	u.contains(u.stdout(0, "check --subset --update"+plain), "1 cell from "+otherKind, "1 cell from a kind of CPU and build that it does not name")
}

func TestShippedGatesAreTightOnTheKindThatRecordedThem(t *testing.T) {
	for _, name := range experiments.Shipped() {
		spec, err := experiments.Load(name, runner.Models())
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range spec.Cells {
			for _, m := range metrics.All() {
				if tolerance, _ := c.Tolerance.Get(m); tolerance > 1e-6 {
					t.Fatalf("%s: %s of %s may move by %v", name, m, c.ID, tolerance)
				}
			}
		}
		text, err := spec.ReadExpected()
		if errors.Is(err, fs.ErrNotExist) { // the spec has not been run
			continue
		}
		expected, errRead := results.ReadMetrics(name, bytes.NewReader(text))
		if err := errors.Join(err, errRead); err != nil {
			t.Fatal(err)
		}
		for _, c := range expected.Cells {
			if c.Arithmetic == "" {
				t.Errorf("%s: %s names no kind, so it would get the wider tolerances on every CPU", name, c.ID)
			}
		}
	}
}
