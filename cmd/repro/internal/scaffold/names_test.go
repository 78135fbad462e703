package scaffold

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"repro/dataset"
)

func TestFilesGetTheShortestNamesThatDiffer(t *testing.T) {
	for files, want := range map[string]string{
		"out/pcnn.tsv ea.v2.csv":       "pcnn ea.v2",
		"x/a/pred.tsv x/b/pred.tsv":    "a/pred b/pred",
		"pred.tsv old/pred.tsv":        "pred old/pred",
		"runs/pred.tsv runs/pred.csv":  "pred.tsv pred.csv",
		"pred.tsv ./pred.tsv .answers": "pred pred (2) .answers",
	} {
		if got := strings.Join(labelsOf(strings.Fields(files)), " "); got != want {
			t.Errorf("%s: got %s, want %s", files, got, want)
		}
	}
}

func TestAnyFilesGiveASpecWithACellForEach(t *testing.T) {
	pieces := []string{"a", "A", "é", "模型", "2", "/", ".", " ", `"`, "\n", "-", "logistic", strings.Repeat("x", 40)}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		files := make([]string, 1+rng.IntN(5))
		for i := range files {
			for range 1 + rng.IntN(3) {
				files[i] += pieces[rng.IntN(len(pieces))]
			}
		}
		spec, err := newScoringSpec("gold.tsv", dataset.Table, files).parse(nil)
		if err != nil || len(spec.Cells) != len(files) {
			t.Fatalf("%q: %v", files, err)
		}
		var labels []string
		for i, c := range spec.Cells {
			if c.Model.External.Predictions.Path != files[i] || slices.Contains(labels, c.Model.Label) {
				t.Fatalf("%q: cell %d is %+v", files, i, c.Model)
			}
			labels = append(labels, c.Model.Label)
		}
	}
}
