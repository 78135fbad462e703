package results

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"repro/internal/job"
	"repro/metrics"
)

// Moved is a way in which a cell is not as expected.
type Moved struct {
	What     string `json:"what"`
	Expected string `json:"expected"`
	Got      string `json:"got"`
	// Tolerance is given for a metric.
	Tolerance string `json:"tolerance,omitempty"`
}

func (m Moved) String() string { return fmt.Sprintf("%s %s → %s", m.What, m.Expected, m.Got) }

// Checked is a cell with all that moved in it, which is nothing if it passes.
type Checked struct {
	ID    string  `json:"id"`
	Moved []Moved `json:"moved"`
	// Tolerances says which ones applied, and why. It is empty if no metrics were compared.
	Tolerances string `json:"tolerances,omitempty"`
	// Excused has what moved beyond the usual tolerances, in a cell that passes by those of another kind of CPU.
	Excused []Moved `json:"excused,omitempty"`
}

// Check compares the study with expected metrics. With subset, an expected cell that the spec lacks is no fault.
func (s *Study) Check(expected Metrics, subset bool) []Checked {
	const present, absent = "present", "absent"
	var checked []Checked
	got := s.Metrics().Cells
	for _, c := range s.Cells {
		outcome := Checked{ID: c.ID}
		wantAt, gotAt := indexOf(expected.Cells, c.ID), indexOf(got, c.ID)
		switch {
		case gotAt < 0:
			outcome.Moved = []Moved{{What: "failed cell", Expected: present, Got: absent}}
		case wantAt < 0:
			outcome.Moved = []Moved{{What: "new cell", Expected: absent, Got: present}}
		default:
			outcome = s.checkCell(c, expected.Cells[wantAt], got[gotAt])
		}
		checked = append(checked, outcome)
	}
	if subset {
		return checked
	}
	for _, want := range expected.Cells {
		if !slices.ContainsFunc(s.Cells, func(c *Cell) bool { return c.ID == want.ID }) {
			missing := Moved{What: "missing cell", Expected: present, Got: absent}
			checked = append(checked, Checked{ID: want.ID, Moved: []Moved{missing}})
		}
	}
	return checked
}

// checkCell compares a cell that both sides have.
func (s *Study) checkCell(c *Cell, want, got CellMetrics) Checked {
	tolerance, why := allowance(c.Cell, want.Arithmetic, s.arithmeticOf(c))
	gated := gatedMetrics(want.Metrics, got.Metrics)
	checked := Checked{
		ID:         c.ID,
		Moved:      append(movedFacts(want, got), movedMetrics(want.Metrics, gated, tolerance)...),
		Tolerances: why,
	}
	if len(checked.Moved) == 0 {
		checked.Excused = movedMetrics(want.Metrics, gated, c.Tolerance)
	}
	return checked
}

// lastOfFirstRelease is the last of the metrics that every file of expected ones knows.
const lastOfFirstRelease = metrics.F1

// gatedMetrics leaves out the later metrics that the expected ones lack: their file may be older than the metric.
func gatedMetrics(want, got metrics.Summary) (gated metrics.Summary) {
	for _, m := range metrics.AllWith(got) {
		_, expected := want.Get(m)
		if value, ok := got.Get(m); ok && (expected || m <= lastOfFirstRelease) {
			gated.Set(m, value)
		}
	}
	return gated
}

// movedFacts compares what must be equal.
func movedFacts(want, got CellMetrics) (moved []Moved) {
	eachChange(exactFacts(want), exactFacts(got), func(name, from, to string) {
		moved = append(moved, Moved{What: name, Expected: from, Got: to})
	})
	return moved
}

// exactFacts lists what no tolerance applies to in a cell.
func exactFacts(c CellMetrics) (facts []job.Setting) {
	add := func(name, value string) { facts = append(facts, job.Setting{Name: name, Value: value}) }
	add("training set", c.TrainingSet)
	add("test set", c.TestSet)
	add("features", strconv.Itoa(c.Features))
	add("target rank", strconv.Itoa(c.Rank))
	if c.CV != nil {
		add("ranks of the folds", strings.Trim(fmt.Sprint(c.CV.Ranks), "[]"))
	}
	if c.Reached != nil {
		add("reached", fmt.Sprintf("rank %d at step %d", c.Reached.Rank, c.Reached.Step))
	}
	for _, setting := range c.Chosen {
		add("chosen "+setting.Name, setting.Value)
	}
	return facts
}

// movedMetrics lists the metrics that only one side has, or that differ by more than their tolerance.
func movedMetrics(want, got, tolerance metrics.Summary) (moved []Moved) {
	show := func(value float64, present bool) string {
		if !present {
			return "absent"
		}
		return strconv.FormatFloat(value, 'f', 6, 64)
	}
	for _, m := range metrics.AllWith(want, got) {
		a, hasA := want.Get(m)
		b, hasB := got.Get(m)
		limit, _ := tolerance.Get(m)
		if hasA == hasB && math.Abs(a-b) <= limit { // false for a NaN on either side, as it must be
			continue
		}
		moved = append(moved, Moved{
			What:      m.String(),
			Expected:  show(a, hasA),
			Got:       show(b, hasB),
			Tolerance: strconv.FormatFloat(limit, 'g', -1, 64),
		})
	}
	return moved
}
