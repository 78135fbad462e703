//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"repro/internal/realdata"
	"repro/metrics"
	"repro/results"
	"repro/runner"
)

// writePhrases writes synthetic bags. The first sentence of each says nothing, and the second gives its relation.
func (u user) writePhrases(name string, bags int, rng *rand.Rand) {
	phrases := [][2]string{{"born_in", "was born in"}, {"works_for", "works for"}, {"NA", "never saw"}}
	text := "head,tail,relation,sentence\n"
	for i := range bags {
		phrase := phrases[rng.IntN(len(phrases))]
		head, tail := fmt.Sprint(name, i), fmt.Sprint("Town", i)
		for _, words := range []string{"spoke of", phrase[1]} {
			text += fmt.Sprintf("%s,%s,%s,%[1]s %[4]s %[2]s .\n", head, tail, phrase[0], words)
		}
	}
	u.write(name+".csv", text)
}

func TestThePyTorchExampleLearnsSyntheticSentences(t *testing.T) {
	realdata.Slow(t)
	const python = "/usr/bin/python3" // the one for which Debian installs python3-torch
	if exec.CommandContext(t.Context(), python, "-c", "import torch").Run() != nil {
		realdata.Missing(t, "python3-torch is not installed")
	}
	u := newUser(t)
	u.check(os.CopyFS(u.dir, os.DirFS(filepath.Join("..", "..", "examples", "pytorch"))))
	rng := rand.New(rand.NewPCG(1, 2))
	u.writePhrases("train", 200, rng)
	u.writePhrases("dev", 40, rng)
	u.writePhrases("test", 60, rng)
	files := regexp.MustCompile(`(?s)\[\[dataset\.train\]\].*\[grid\]`)
	u.write("gids.toml", files.ReplaceAllString(u.read("gids.toml"), "train = 'train.csv'\ndev = 'dev.csv'\ntest = 'test.csv'\n[grid]"))
	const spec = " gids.toml --set grid.seed=[1,2] --set models.pcnn.command.0=" + python

	u.repro(0, "run --out out"+spec)
	for _, cell := range decode[results.Metrics](u, u.read("out/metrics.json")).Cells {
		if ap, _ := cell.Metrics.Get(metrics.AP); ap < 0.95 {
			t.Errorf("%s has AP %v", cell.ID, ap)
		}
	}
	folders := u.folders(spec, runner.JobDone, runner.JobDone)
	u.contains(readIn(folders[0], "log.txt"), "epoch 1: dev loss")
	if readIn(folders[0], "checkpoint.pt") == "" || readIn(folders[0], "scores.tsv") == readIn(folders[1], "scores.tsv") {
		t.Error("there is no checkpoint, or two seeds have the same scores")
	}
	u.contains(u.stdout(0, "verify --all"+spec), " 0 differ")
}
