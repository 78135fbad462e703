//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"repro/internal/text/table"
	"repro/runner"
)

// binary runs the real program in a folder.
type binary struct{ dir, path string }

func buildBinary(ctx context.Context, dir string) (binary, error) {
	b := binary{dir: dir, path: filepath.Join(dir, "repro")}
	_, err := measure(exec.CommandContext(ctx, "go", "build", "-o", b.path, "repro/cmd/repro"))
	return b, err
}

func (b binary) run(ctx context.Context, cache, args string) (usage, error) {
	folder, err := filepath.Abs(*data)
	if err != nil {
		return usage{}, err
	}
	words := append(strings.Fields(args), "--cache", cache+".db", "--data-dir", folder)
	cmd := exec.CommandContext(ctx, b.path, words...)
	cmd.Dir = b.dir
	return measure(cmd)
}

// timeSpecs runs the shipped specs from an empty cache, and then from a full one.
func timeSpecs(ctx context.Context, dir string) error {
	b, err := buildBinary(ctx, dir)
	if err != nil {
		return err
	}
	t := table.Table{Header: []string{"repro run", "Cold", "Warm"}, Words: 1}
	specs := []string{
		"demo",
		"nyt10",
		"nyt10 --set grid.model=['drmc-b','drmc-1','mintz','multir','logistic']",
		"nyt13",
		"errata",
		"gids",
		"beyond",
		"nyt13-judged",
		"gids-rich",
		"semeval",
		"kbp37",
	}
	for i, spec := range specs {
		row := []string{spec}
		for range 2 {
			u, err := b.run(ctx, fmt.Sprint("spec", i), "run "+spec)
			if err != nil {
				return err
			}
			row = append(row, u.String())
		}
		t.Add(row...)
	}
	_, err = os.Stdout.Write(t.Markdown())
	return err
}

// scaleSpec keeps a little over one feature for each bag.
const scaleSpec = `[dataset]
format = "synthetic"
negatives = "keep"
synthetic = { train_bags = %d, test_bags = %d, relations = 51, features = %d, negative_share = 0.9 }
[grid]
model = ["drmc-b", "drmc-1", "logistic"]
rank = 50
`

// scaleStep is a row of the table of scale. Steps with the same cache build on each other.
type scaleStep struct{ title, cache, args string }

// scaleSteps lists the whole pipeline, and then each model alone. THETA in args stands for a θ that suits the corpus.
func scaleSteps() []scaleStep {
	steps := []scaleStep{
		{title: "reading", cache: "all", args: "data"},
		{title: "both DRMC models, logistic and the report", cache: "all", args: "run"},
		{title: "the report alone", cache: "all", args: "report"},
	}
	for _, m := range runner.Models() {
		if *only != "" && !slices.Contains(strings.Split(*only, ","), m.Name) {
			continue
		}
		s := scaleStep{title: m.Name, cache: m.Name, args: "check --update --set grid.model=" + m.Name}
		// N has a weight for every two features, and 1,000 epochs take long.
		if slices.Contains([]string{"n", "f", "nf", "nfe"}, m.Name) {
			s.title += ", 10 epochs, θ = bags ÷ 4,000"
			s.args += " --set models." + m.Name + ".epochs=10 --set grid.theta=THETA"
		}
		steps = append(steps, s)
	}
	return steps
}

// runAtScale takes a step on a corpus of so many bags, a quarter of them for testing.
func (b binary) runAtScale(ctx context.Context, s scaleStep, bags int) (usage, error) {
	train, test, features := bags*3/4, bags/4, bags*3
	spec := fmt.Appendf(nil, scaleSpec, train, test, features)
	if err := os.WriteFile(filepath.Join(b.dir, "scale.toml"), spec, 0o600); err != nil {
		return usage{}, err
	}
	args := strings.Replace(s.args, "THETA", strconv.Itoa(bags/4000), 1)
	return b.run(ctx, fmt.Sprint(s.cache, bags), args+" scale.toml")
}

// timeScale compares synthetic corpora of 20,000 and 200,000 bags.
func timeScale(ctx context.Context, dir string) error {
	b, err := buildBinary(ctx, dir)
	if err != nil {
		return err
	}
	fmt.Println("| Synthetic corpus | 20,000 bags | 200,000 bags | Time | Memory |\n|---|--:|--:|--:|--:|")
	for _, s := range scaleSteps() {
		small, err := b.runAtScale(ctx, s, 20_000)
		if err != nil {
			return err
		}
		large, err := b.runAtScale(ctx, s, 200_000)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %v | %v | ×%.1f | ×%.1f |\n",
			s.title, small, large, large.seconds/small.seconds, large.megabytes/small.megabytes)
	}
	return nil
}
