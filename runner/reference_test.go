package runner

import (
	"cmp"
	"math"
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

// runShipped runs a shipped spec on the real data, without its addresses, so that nothing can be downloaded.
// CI names a cache in REPRO_TEST_CACHE, which its checks of the same jobs then share.
func runShipped(t *testing.T, name string, overrides ...string) *results.Study {
	t.Helper()
	return runSpec(t, loadShipped(t, name, overrides...))
}

func loadShipped(t *testing.T, name string, overrides ...string) *experiments.Spec {
	t.Helper()
	spec, err := experiments.Load(name, Models(), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func runSpec(t *testing.T, spec *experiments.Spec) *results.Study {
	t.Helper()
	dataDir := realdata.Path(t, ".")
	for _, part := range spec.Studies() {
		withoutAddresses(part)
	}
	cache := cmp.Or(os.Getenv("REPRO_TEST_CACHE"), filepath.Join(t.TempDir(), "cache"))
	study, err := Run(t.Context(), spec, results.Open(cache, func(w string) { t.Error(w) }), Options{DataDir: dataDir})
	if err != nil {
		t.Fatal(err)
	}
	return study
}

func withoutAddresses(spec *experiments.Spec) {
	for _, inputs := range [][]experiments.Input{spec.Dataset.Train, spec.Dataset.Dev, spec.Dataset.Test} {
		for i := range inputs {
			inputs[i].URL = ""
		}
	}
	if spec.Dataset.Judgements != nil {
		spec.Dataset.Judgements.URL = ""
	}
	for _, e := range spec.Externals {
		e.Predictions.URL = ""
	}
}

func cellOf(t *testing.T, study *results.Study, id string) *results.Cell {
	t.Helper()
	i := slices.IndexFunc(study.Cells, func(c *results.Cell) bool { return c.ID == id })
	if i < 0 {
		t.Fatalf("there is no cell %s", id)
	}
	return study.Cells[i]
}

func expect(t *testing.T, c *results.Cell, tolerance float64, values []float64, of ...metrics.Metric) {
	t.Helper()
	for i, want := range values {
		got, _ := c.Metrics().Get(of[i])
		t.Logf("%s: %s is %.4f, against %.4f", c.ID, of[i], got, want)
		if !(math.Abs(got-want) <= tolerance+1e-12) {
			t.Errorf("%s: %s is more than %v off", c.ID, of[i], tolerance)
		}
	}
}

// The values are from a NumPy prototype of DRMC, and from scikit-learn.
func TestNYT10MatchesNumPyAndScikitLearn(t *testing.T) {
	study := runShipped(t, "nyt10", "grid.theta=[2, 5]", "grid.rank=paper", `grid.model=["drmc-b", "drmc-1", "logistic"]`)
	for _, want := range []struct {
		id               string
		step, rank       int
		apF1, precisions []float64
	}{
		{"drmc-b_theta5_rank37", 36, 36, []float64{0.6927, 0.6444, 0.1389, 0.4695}, []float64{0.98, 0.955, 0.930}},
		{"drmc-1_theta5_rank17", 44, 17, []float64{0.6760, 0.6215, 0.1354, 0.4801}, []float64{0.96, 0.970, 0.940}},
		{"drmc-b_theta2_rank51", 38, 51, []float64{0.6926}, []float64{0.98, 0.960, 0.926}},
		{"drmc-1_theta2_rank16", 48, 16, []float64{0.6667}, []float64{0.96, 0.970, 0.942}},
		{"logistic_theta5", 0, 0, []float64{0.7668, 0.6829}, []float64{0.98, 0.99, 0.974}},
	} {
		c := cellOf(t, study, want.id)
		expect(t, c, 0.002, want.apF1, metrics.AP, metrics.MaxF1, metrics.MeanF1, metrics.MeanF1Gold)
		expect(t, c, 0.02, want.precisions, metrics.P100, metrics.P200, metrics.P500)
		if c.Model.Ranked && (c.Reached().Number != want.step || c.Reached().Rank != want.rank || c.Reached().Estimate) {
			t.Errorf("%s stops at %+v", c.ID, c.Reached())
		}
	}
	steps := cellOf(t, study, "drmc-b_theta5_rank37").Fit.Steps
	for i, want := range []float64{2940, 2291, 1785, 1418, 1151} {
		if !steps[i].Estimate || math.Abs(float64(steps[i].Rank)/want-1) > 0.03 {
			t.Errorf("step %d has rank %d, want an estimate of %v", i+1, steps[i].Rank, want)
		}
	}
	if zero := cellOf(t, study, "drmc-b_theta5_rank37").Path.ZeroGradient; math.Abs(zero.Norm-0.0049) > 0.00005 {
		t.Errorf("the gradient at Z = 0 has norm %v", zero.Norm)
	}
	if steps[17].Rank != 181 || steps[17].Estimate {
		t.Errorf("step 18 has rank %d", steps[17].Rank)
	}
}

func TestNABagsLowerAPAsInNumPy(t *testing.T) {
	study := runShipped(t, "errata", `grid.model=["drmc-b", "drmc-1"]`, "grid.test_negatives=keep")
	expect(t, cellOf(t, study, "drmc-b_theta5_rank37_withna"), 0.002, []float64{0.632}, metrics.AP)
	expect(t, cellOf(t, study, "drmc-1_theta5_rank17_withna"), 0.002, []float64{0.600}, metrics.AP)
}

// sharedOutputs is the share of the Java release's outputs that are ours too.
func sharedOutputs(t *testing.T, c *results.Cell) float64 {
	ours := make(map[string]bool)
	for _, p := range c.Fit.Outputs {
		ours[c.Data.TestSet.Bags[p.Bag]+"\t"+c.Data.TestSet.Relations[p.Relation]] = true
	}
	var shared, theirs float64
	for line := range strings.Lines(realdata.Text(t, "reference/"+c.Model.Name+"-theta5.scores.tsv")) {
		if theirs++; ours[strings.Join(strings.Split(line, "\t")[:2], "\t")] {
			shared++
		}
	}
	t.Logf("%s: %.1f%% of the release's outputs are ours too", c.ID, 100*shared/theirs)
	return shared / theirs
}

// The values are from the 2012 Java release of Surdeanu et al.
func TestNYT10MatchesTheJavaRelease(t *testing.T) {
	for _, want := range []struct {
		model, epochs     string
		values            []float64
		tolerance, shared float64
	}{
		{"miml", "15", []float64{0.6896, 0.6290, 0.6579, 0.5405}, 0.015, 0.9},
		{"miml-at-least-one", "15", []float64{0.6579, 0.6572, 0.6576, 0.5365}, 0.015, 0.9},
		{"miml", "1", []float64{0.6697, 0.6429, 0.6560, 0.5523}, 0.01, 0},
		{"miml-at-least-one", "1", []float64{0.6507, 0.6634, 0.6570, 0.5496}, 0.01, 0},
		{"mintz", "", []float64{0.6471, 0.6737, 0.6601, 0.5678}, 0.005, 0.99},
		{"multir", "", []float64{0.7219, 0.4548, 0.5580, 0.3927}, 0.04, 0},
	} {
		t.Run(want.model+want.epochs, func(t *testing.T) {
			t.Parallel()
			overrides := []string{"grid.theta=5", "grid.model=" + want.model}
			if want.epochs != "" {
				realdata.Slow(t)
				overrides = append(overrides, "models."+want.model+".epochs="+want.epochs)
			}
			c := runShipped(t, "nyt10", overrides...).Cells[0]
			expect(t, c, want.tolerance, want.values, metrics.Precision, metrics.Recall, metrics.F1, metrics.AP)
			if want.shared > 0 && sharedOutputs(t, c) < want.shared {
				t.Error("too few outputs coincide")
			}
		})
	}
}

// The ranges are from NumPy and scikit-learn, over three other splits.
func TestNYT13IsNearOtherSplits(t *testing.T) {
	study := runShipped(t, "nyt13", "grid.rank=paper", `grid.model=["drmc-b", "drmc-1", "logistic"]`)
	for id, ap := range map[string][2]float64{
		"drmc-b_theta1_rank85": {0.443, 0.449}, "drmc-1_theta1_rank16": {0.473, 0.491}, "logistic_theta1": {0.646, 0.649},
	} {
		expect(t, cellOf(t, study, id), 0.03+(ap[1]-ap[0])/2, []float64{(ap[0] + ap[1]) / 2}, metrics.AP)
	}
}

func TestTheConvergedModelConvergesOnNYT10(t *testing.T) {
	c := runShipped(t, "nyt10", "grid.theta=5", "grid.model=drmc-converged").Cells[0]
	if proof := c.Fit.Certificate; proof.Residual > 1e-4 || proof.Rank < 145 || proof.Rank > 155 {
		t.Errorf("got %+v", proof)
	}
}
