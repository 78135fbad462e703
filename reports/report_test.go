package reports_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"repro/experiments"
	"repro/reports"
	"repro/results"
	"repro/runner"
)

func TestConcurrentWritingGivesTheSameFilesWithThePapersValues(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	spec, err := experiments.Load("demo", runner.Models(),
		"dataset.synthetic={train_bags = 60, test_bags = 30, features = 60}", "cv.steps=10", "grid.theta=4", "report.resamples=100",
		"paper.statistics={train = 11, test = 12, multi_label = 0.13, features = 14, relations = 15}",
		"paper.ranks=[{model = 'drmc-1', theta = 4, mean = 16.5, sd = 1.7, chosen = 18}]",
		`paper.metrics=[{model = 'mintz', theta = 4, "p@100" = 0.9, "p@200" = 0.8, "p@500" = 0.4}]`)
	check(err)
	study, err := runner.Run(t.Context(), spec, results.Open(filepath.Join(t.TempDir(), "cache"), func(w string) { t.Error(w) }), runner.Options{})
	check(err)
	dirs := []string{t.TempDir(), t.TempDir()}
	for i, dir := range dirs {
		report, err := reports.New(t.Context(), 1+5*i, study)
		check(err)
		check(report.Write(t.Context(), dir))
	}
	read := func(dir, name string) string {
		content, err := os.ReadFile(filepath.Join(dir, name))
		check(err)
		return string(content)
	}
	if a, b := read(dirs[0], ".repro-files"), read(dirs[1], ".repro-files"); a != b {
		t.Errorf("the files' hashes differ:\n%s\n%s", a, b)
	}
	for name, want := range map[string]string{
		"table1.csv": "Synthetic demo (paper),11,12,13.0%,14,15,", "table2.tex": `DRMC-1 (paper) & 16.5 $\pm$ 1.7 (18) \\`,
		"table3.md": "| Mintz++ (paper) | 90.0% | 80.0% | 40.0% | 70.0% |",
	} {
		if got := read(dirs[1], "tables/"+name); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%s", name, want, got)
		}
	}
}
