//go:build unix

package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/cpu"

	"repro/internal/text/table"
)

//go:embed peers.py
var peersScript string

// match is some work of ours, and the work of a peer that it is held against, if any.
type match struct{ title, ours, theirs string }

func matches() []match {
	product := func(title, work string) match { return match{title + " against OpenBLAS", work, work} }
	return []match{
		{"DRMC-b's scores at rank 37 against svds(k=100)", "solver", "svds 100"},
		{"The whole job against svds(k=256)", "job", "svds 256"},
		{"The whole job against svds(k=256) with its defaults", "job", "svds-default 256"},
		{"The whole job against one dense SVD of side " + strconv.Itoa(*side), "job", fmt.Sprint("dense ", *side)},
		product("6000×276 by 276×276", "product false 6000 276 276"),
		product("(6000×276)ᵀ by 6000×276", "product true 276 6000 276"),
		product("6000×64 by 64×64", "product false 6000 64 64"),
		{"logistic against scikit-learn", "logistic", "logistic"},
		{"mintz on one core", "mintz", ""}, {"multir on one core", "multir", ""}, {"miml on one core", "miml", ""},
	}
}

type peers struct{ dir, matrix, self string }

func comparePeers(ctx context.Context, dir string) (err error) {
	p := peers{dir: dir, matrix: filepath.Join(dir, "matrix")}
	if p.self, err = os.Executable(); err != nil {
		return err
	}
	if err := writeMatrix(ctx, p.matrix); err != nil {
		return err
	}
	t := table.Table{Header: []string{"Work", "The peer's best setting", "Ours, s", "Peer, s", "Ours ÷ peer", "Our MB", "Peer's MB"}, Words: 2}
	for _, m := range matches() {
		row, err := p.play(ctx, m)
		if err != nil {
			return err
		}
		t.Add(row...)
	}
	t.Notes = []string{fmt.Sprintf("Median (least to most) of %d rounds, each side in turn and in a process of its own. MB is that process's peak, its input included.", *rounds)}
	_, err = os.Stdout.Write(t.Markdown())
	return err
}

func (p peers) python(ctx context.Context, work, setting string) (usage, error) {
	cmd := exec.CommandContext(ctx, *python, "-c", peersScript, p.matrix, work, setting)
	cmd.Env = append(os.Environ(), "SCIPY_USE_PROPACK=1")
	if cpu.X86.HasAVX512F { // Debian's OpenBLAS takes newer CPUs for ones without it
		cmd.Env = append(cmd.Env, "OPENBLAS_CORETYPE=SkylakeX")
	}
	return measure(cmd)
}

func (p peers) play(ctx context.Context, m match) ([]string, error) {
	var (
		best, ours, theirs           usage
		ourTimes, theirTimes, ratios []float64
		err                          error
	)
	if m.theirs != "" {
		if best, err = p.python(ctx, m.theirs, ""); err != nil {
			return nil, err
		}
	}
	for round := range *rounds {
		cmd := exec.CommandContext(ctx, p.self, "-data", *data, "-child", m.ours, p.dir)
		if m.theirs == "" {
			cmd.Env = append(os.Environ(), "GOMAXPROCS=1")
		}
		if ours, err = measure(cmd); err != nil {
			return nil, err
		}
		if ourTimes, err = appendSeconds(ourTimes, ours); err != nil || m.theirs == "" {
			continue
		}
		if theirs, err = p.python(ctx, m.theirs, best.output); err == nil {
			theirTimes, err = appendSeconds(theirTimes, theirs)
		}
		if err != nil {
			return nil, err
		}
		ratios = append(ratios, ourTimes[round]/theirTimes[round])
	}
	if m.theirs == "" || err != nil {
		return []string{m.title, "", spread(ourTimes), "", "", fmt.Sprintf("%.0f", ours.megabytes), ""}, err
	}
	return []string{m.title, best.output, spread(ourTimes), spread(theirTimes), spread(ratios), fmt.Sprintf("%.0f", ours.megabytes), fmt.Sprintf("%.0f", theirs.megabytes)}, nil
}

func appendSeconds(times []float64, u usage) ([]float64, error) {
	seconds, err := strconv.ParseFloat(u.output, 64)
	return append(times, seconds), err
}
