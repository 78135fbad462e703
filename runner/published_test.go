package runner

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"repro/experiments"
	"repro/internal/realdata"
	"repro/metrics"
	"repro/results"
)

// The values are from a script that keeps each file's order within a tie. So the scores here are the line numbers.
func TestTheReleasedRankingsHaveTheirMAP(t *testing.T) {
	want := map[string][]float64{"mintz09": {0.315, 0.481}, "yao11": {0.415, 0.502}, "surdeanu12": {0.551, 0.556}}
	spec := loadShipped(t, "nyt13-judged", `grid.model=["mintz09", "yao11", "surdeanu12"]`)
	for name, e := range spec.Externals {
		var untied strings.Builder
		for i, line := range slices.Collect(strings.Lines(realdata.Text(t, e.Predictions.Path))) {
			_, rest, _ := strings.Cut(line, "\t")
			fmt.Fprintf(&untied, "%d\t%s", -i, rest)
		}
		e.Predictions.File = experiments.File{Path: filepath.Join(t.TempDir(), name)}
		if err := os.WriteFile(e.Predictions.Path, []byte(untied.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range runSpec(t, spec).Cells {
		expect(t, c, 0.002, want[c.Model.Name], metrics.MAP, metrics.WeightedMAP)
		if d := c.Data; d.Test.Bags != 2048 || d.Test.Facts != 505 || len(c.Fit.Relations) != 19 {
			t.Errorf("the test split is %+v, and MAP has %d relations", d.Test, len(c.Fit.Relations))
		}
	}
}

// The values are those of Riedel et al. (2013). NFE misses their weighted MAP of 0.69, as docs/findings.md reports.
func TestUniversalSchemaIsNearItsPublishedMeans(t *testing.T) {
	realdata.Slow(t)
	want := map[string][]float64{"n": {0.45, 0.52}, "f": {0.61, 0.66}, "nf": {0.66, 0.67}, "nfe": {0.63}}
	for _, c := range runShipped(t, "nyt13-judged", `grid.model=["n", "f", "nf", "nfe"]`).Cells {
		expect(t, c, 0.07, want[c.Model.Name], metrics.MAP, metrics.WeightedMAP)
	}
}

// Each spec runs with the values that its trials have chosen, since all the trials take minutes.
func TestTheChosenCellsReachPublishedResults(t *testing.T) {
	realdata.Slow(t)
	for _, c := range []struct {
		spec   string
		chosen []string
		metric metrics.Metric
		least  float64
	}{
		{"gids-rich", []string{"models.logistic.c=10"}, metrics.AP, 0.89},
		{"semeval", []string{"models.svm.c=1", "models.svm.balance=0.5"}, metrics.SemEvalF1, 0.796},
		{"kbp37", []string{"models.svm.c=0.5", "models.svm.balance=0.25"}, metrics.SemEvalF1, 0.551},
	} {
		t.Run(c.spec, func(t *testing.T) {
			t.Parallel()
			part := loadShipped(t, c.spec, c.chosen...).Parts[0]
			part.Cells = slices.DeleteFunc(part.Cells, func(c experiments.Cell) bool { return c.Label != "Chosen" })
			part.Claims = nil
			cell := runSpec(t, part).Cells[0]
			got, _ := cell.Metrics().Get(c.metric)
			if recorded := recordedValue(t, c.spec, cell, c.metric); got < c.least || got < recorded-0.002 || got > recorded+0.002 {
				t.Errorf("%s is %.4f; it must reach %v, and %.4f is on record", c.metric, got, c.least, recorded)
			}
		})
	}
}

func recordedValue(t *testing.T, spec string, cell *results.Cell, m metrics.Metric) float64 {
	text, errRead := loadShipped(t, spec).ReadExpected()
	expected, err := results.ReadMetrics(spec, bytes.NewReader(text))
	if err := errors.Join(errRead, err); err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(expected.Cells, func(c results.CellMetrics) bool { return c.ID == cell.ID })
	value, _ := expected.Cells[i].Metrics.Get(m)
	return value
}
