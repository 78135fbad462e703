//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"repro/results"
)

// compareWithRelease runs nyt10 with an earlier binary and with ours, each from an empty cache.
func compareWithRelease(ctx context.Context, dir string) error {
	binaries, err := releaseAndOurs(ctx, dir)
	if err != nil {
		return err
	}
	var whole [2]usage
	var jobs [2][]results.JobRecord
	for i, b := range binaries {
		name := fmt.Sprint("nyt10-", i)
		whole[i], err = b.run(ctx, name, "run nyt10 --out "+name)
		if err != nil {
			return err
		}
		past, err := results.PastFolder(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		jobs[i] = past.Manifest.Jobs
	}

	fmt.Println("| Work | The release | Ours | Ratio |\n|---|--:|--:|--:|")
	printRatio("The whole of nyt10", whole)
	row := func(title string, counts func(results.JobRecord) bool) {
		before, now := secondsOf(jobs[0], counts), secondsOf(jobs[1], counts)
		fmt.Printf("| %s | %.1f s | %.1f s | %.2f |\n", title, before, now, now/before)
	}
	isDRMC := func(j results.JobRecord) bool { return j.Model == "drmc-b" || j.Model == "drmc-1" }
	for _, theta := range []int{2, 3, 4, 5} {
		row(fmt.Sprint("Both DRMC models at θ = ", theta), func(j results.JobRecord) bool {
			return isDRMC(j) && j.Theta == theta
		})
	}
	row("All their folds", func(j results.JobRecord) bool { return isDRMC(j) && j.Fold > 0 })
	row("All their fits and paths", func(j results.JobRecord) bool { return isDRMC(j) && j.Fold == 0 })
	for _, model := range []string{"miml", "miml-at-least-one", "mintz"} {
		row(model, func(j results.JobRecord) bool { return j.Model == model })
	}
	return nil
}

// compareOnDBpedia runs the spec that the earlier binary's init writes for a large real corpus.
func compareOnDBpedia(ctx context.Context, dir string) error {
	binaries, err := releaseAndOurs(ctx, dir)
	if err != nil {
		return err
	}
	file, err := filepath.Abs(filepath.Join(*data, "dbpedia-pt", "all.tsv.gz"))
	if err != nil {
		return err
	}
	if err := os.Symlink(file, filepath.Join(dir, "all.tsv.gz")); err != nil {
		return err
	}
	if _, err := binaries[0].run(ctx, "init", "init all.tsv.gz"); err != nil {
		return err
	}
	var runs [2]usage
	for i, b := range binaries {
		runs[i], err = b.run(ctx, fmt.Sprint("dbpedia", i), "run experiment.toml")
		if err != nil {
			return err
		}
	}
	printRatio("The first spec for dbpedia-pt", runs)
	return nil
}

func releaseAndOurs(ctx context.Context, dir string) (binaries [2]binary, err error) {
	if *release == "" {
		return binaries, errors.New("name the earlier binary with -release")
	}
	path, errPath := filepath.Abs(*release)
	ours, err := buildBinary(ctx, dir)
	return [2]binary{{dir: dir, path: path}, ours}, errors.Join(errPath, err)
}

func printRatio(title string, runs [2]usage) {
	fmt.Printf("| %s | %v | %v | %.2f |\n", title, runs[0], runs[1], runs[1].seconds/runs[0].seconds)
}

func secondsOf(jobs []results.JobRecord, counts func(results.JobRecord) bool) (seconds float64) {
	for _, j := range jobs {
		if counts(j) {
			seconds += j.Seconds
		}
	}
	return seconds
}
