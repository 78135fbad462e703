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
type binary struct{ dir string }

func buildBinary(ctx context.Context, dir string) (binary, error) {
	_, err := measure(exec.CommandContext(ctx, "go", "build", "-o", filepath.Join(dir, "repro"), "repro/cmd/repro"))
	return binary{dir}, err
}

func (b binary) run(ctx context.Context, cache, args string) (usage, error) {
	folder, err := filepath.Abs(*data)
	if err != nil {
		return usage{}, err
	}
	cmd := exec.CommandContext(ctx, filepath.Join(b.dir, "repro"), append(strings.Fields(args), "--cache", cache+".db", "--data-dir", folder)...)
	cmd.Dir = b.dir
	return measure(cmd)
}

func (u usage) String() string { return fmt.Sprintf("%.1f s, %.0f MB", u.seconds, u.megabytes) }

// timeSpecs runs the shipped specs from an empty cache, and then from a full one.
func timeSpecs(ctx context.Context, dir string) error {
	b, err := buildBinary(ctx, dir)
	if err != nil {
		return err
	}
	t := table.Table{Header: []string{"repro run", "Cold", "Warm"}, Words: 1}
	for i, spec := range []string{"demo", "nyt10", "nyt10 --set grid.model=['drmc-b','drmc-1','mintz','multir','logistic']", "nyt13", "errata", "gids", "beyond"} {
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

// timeScale compares synthetic corpora of 20,000 and 200,000 bags.
func timeScale(ctx context.Context, dir string) error {
	b, err := buildBinary(ctx, dir)
	if err != nil {
		return err
	}
	type step struct{ title, cache, args string }
	steps := []step{{"reading", "all", "data"}, {"both DRMC models, logistic and the report", "all", "run"}, {"the report alone", "all", "report"}}
	for _, m := range runner.Models() {
		if *only == "" || slices.Contains(strings.Split(*only, ","), m.Name) {
			s := step{m.Name, m.Name, "check --update --set grid.model=" + m.Name}
			if slices.Contains([]string{"n", "f", "nf", "nfe"}, m.Name) { // N has a weight for every two features, and 1,000 epochs take long
				s.title, s.args = s.title+", 10 epochs, θ = bags ÷ 4,000", s.args+" --set models."+m.Name+".epochs=10 --set grid.theta=THETA"
			}
			steps = append(steps, s)
		}
	}
	fmt.Println("| Synthetic corpus | 20,000 bags | 200,000 bags | Time | Memory |\n|---|--:|--:|--:|--:|")
	for _, s := range steps {
		var taken []usage
		for _, bags := range []int{20_000, 200_000} {
			if err := os.WriteFile(filepath.Join(dir, "scale.toml"), fmt.Appendf(nil, scaleSpec, bags*3/4, bags/4, bags*3), 0o600); err != nil {
				return err
			}
			u, err := b.run(ctx, fmt.Sprint(s.cache, bags), strings.Replace(s.args, "THETA", strconv.Itoa(bags/4000), 1)+" scale.toml")
			if err != nil {
				return err
			}
			taken = append(taken, u)
		}
		fmt.Printf("| %s | %v | %v | ×%.1f | ×%.1f |\n", s.title, taken[0], taken[1], taken[1].seconds/taken[0].seconds, taken[1].megabytes/taken[0].megabytes)
	}
	return nil
}
