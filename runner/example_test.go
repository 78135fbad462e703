package runner_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"repro/experiments"
	"repro/metrics"
	"repro/results"
	"repro/runner"
)

// Run one cell of the synthetic demo, and read its AP.
func Example() {
	spec, err := experiments.Load("demo", runner.Models(), "grid.model=logistic", "grid.theta=4", "include=[]")
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "repro")
	if err != nil {
		log.Fatal(err)
	}
	store := results.Open(filepath.Join(dir, "cache.db"), func(warning string) { log.Print(warning) })
	study, err := runner.Run(context.Background(), spec, store, runner.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, cell := range study.Cells {
		ap, _ := cell.Fit.Metrics.Get(metrics.AP)
		fmt.Printf("%s %.2f\n", cell.ID, ap)
	}
	if err := os.RemoveAll(dir); err != nil {
		log.Fatal(err)
	}
	// Output: logistic_theta4 0.71
}
