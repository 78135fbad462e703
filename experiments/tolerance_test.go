package experiments

import (
	"fmt"
	"strings"
	"testing"

	"repro/metrics"
)

func TestTolerancesOnAnotherKindOfCPU(t *testing.T) {
	spec, err := read(minimal + `
[check]
map = 0.5
other_cpu = { tolerance = 0.1, ap = 0.2 }
[check.models.mintz]
recall = 0.01
other_cpu = { ap = 0.15, f1 = 0.3 }`)
	if err != nil {
		t.Fatal(err)
	}
	cells := make(map[string]Cell)
	for _, c := range spec.Cells {
		cells[c.Model.Name] = c
	}
	for _, test := range []struct {
		model       string
		metric      metrics.Metric
		same, other float64
	}{
		{"drmc-b", metrics.AP, defaultTolerance, 0.2},
		{"drmc-b", metrics.F1, defaultTolerance, 0.1},
		{"drmc-b", metrics.MAP, 0.5, 0.5}, // another kind is never held to less
		{"mintz", metrics.AP, defaultTolerance, 0.15},
		{"mintz", metrics.F1, defaultTolerance, 0.3},
		{"mintz", metrics.Recall, 0.01, 0.1},
	} {
		same, _ := cells[test.model].ToleranceOn(false).Get(test.metric)
		other, _ := cells[test.model].ToleranceOn(true).Get(test.metric)
		if same != test.same || other != test.other {
			t.Errorf("%+v: got %v and %v", test, same, other)
		}
	}
}

func TestMistakesUnderOtherCPUNameTheirLine(t *testing.T) {
	for _, mistake := range []string{
		"other_cpu = 0.1", "other_cpu.ap = 1", "other_cpu.tolerence = 0.1", "models.mintz.other_cpu.ap = -1",
		"other_cpu.models.mintz.ap = 0.1",
	} {
		text := minimal + "\n[check]\n" + mistake
		line := fmt.Sprintf(":%d: ", 1+strings.Count(text, "\n"))
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), line) {
			t.Errorf("%s: %v", mistake, err)
		}
	}
}
