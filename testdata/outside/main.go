// This program is built in a module of its own, where no internal package of repro can be imported.
// It runs a spec, reads its results by their types' names, and writes its report.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	"repro/experiments"
	"repro/metrics"
	"repro/reports"
	"repro/results"
	"repro/runner"
)

const spec = `dataset = { format = "synthetic", synthetic = { train_bags = 80, test_bags = 40, features = 60 } }
grid.model = ["drmc-b", "logistic"]
models.logistic.c = { cv = [0.1, 1] }
cv = { folds = 2, steps = 10 }
report.resamples = 100
`

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	ctx := context.Background()
	parsed, err := experiments.Parse("mine.toml", strings.NewReader(spec), runner.Models())
	check(err)
	parsed.CV.Criterion = experiments.ByAP
	store := results.Open("cache.db", func(warning string) { log.Print(warning) })
	study, err := runner.Run(ctx, parsed, store, runner.Options{})
	check(err)

	for _, cell := range study.Cells {
		fmt.Println(cell.ID, "rescored:", rescores(cell.Fit, cell.Data.TestSet))
		describeChoice(cell.CV, cell.Choice.Settings())
	}
	fmt.Println("folds:", count(study.Jobs, results.FoldJob))
	check(reports.Publish(ctx, "now", 0, io.Discard, study))

	runs, err := store.Runs()
	check(err)
	past, err := store.Study(runs[0].Run.ID, runner.Models())
	check(err)
	check(reports.Publish(ctx, "again", 0, io.Discard, past))
}

// rescores reports whether the outputs give the AP that the result has.
func rescores(fit *results.Result, testSet results.TestSet) bool {
	ap, _ := fit.Metrics.Get(metrics.AP)
	return ap > 0 && ap == metrics.Rank(fit.Outputs, testSet.Gold).AP()
}

func describeChoice(estimate *results.RankEstimate, chosen []experiments.Setting) {
	if estimate != nil {
		fmt.Println("  ranks of the folds:", len(estimate.Ranks))
	}
	for _, setting := range chosen {
		fmt.Println("  chosen:", setting.Name)
	}
}

func count(jobs []results.JobRecord, kind results.JobKind) (n int) {
	for _, j := range jobs {
		if j.Kind == kind {
			n++
		}
	}
	return n
}
