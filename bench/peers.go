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
		{title: "mintz on one core", ours: "mintz"},
		{title: "multir on one core", ours: "multir"},
		{title: "miml on one core", ours: "miml"},
	}
}

// peers has the paths that a match needs: the scratch folder, the matrix for Python, and this program.
type peers struct{ dir, matrix, self string }

func comparePeers(ctx context.Context, dir string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	p := peers{dir: dir, matrix: filepath.Join(dir, "matrix"), self: self}
	if err := writeMatrix(ctx, p.matrix); err != nil {
		return err
	}
	t := table.Table{
		Header: []string{"Work", "The peer's best setting", "Ours, s", "Peer, s", "Ours ÷ peer", "Our MB", "Peer's MB"},
		Words:  2,
	}
	for _, m := range matches() {
		row, err := p.play(ctx, m)
		if err != nil {
			return err
		}
		t.Add(row...)
	}
	t.Notes = []string{fmt.Sprintf("Median (least to most) of %d rounds, each side in turn "+
		"and in a process of its own. MB is that process's peak, its input included.", *rounds)}
	_, err = os.Stdout.Write(t.Markdown())
	return err
}

// python has the peer do some work, and print its seconds. With no setting, it prints its fastest setting instead.
func (p peers) python(ctx context.Context, work, setting string) (usage, error) {
	cmd := exec.CommandContext(ctx, *python, "-c", peersScript, p.matrix, work, setting)
	cmd.Env = append(os.Environ(), "SCIPY_USE_PROPACK=1")
	if cpu.X86.HasAVX512F { // Debian's OpenBLAS takes newer CPUs for ones without it
		cmd.Env = append(cmd.Env, "OPENBLAS_CORETYPE=SkylakeX")
	}
	return measure(cmd)
}

// ours has this program do some work in a process of its own, and print its seconds.
func (p peers) ours(ctx context.Context, work string, env ...string) (usage, error) {
	cmd := exec.CommandContext(ctx, p.self, "-data", *data, "-child", work, p.dir)
	cmd.Env = append(os.Environ(), env...)
	return measure(cmd)
}

// play returns a match's row of the table. The sides take turns, so that a busy spell slows both.
func (p peers) play(ctx context.Context, m match) ([]string, error) {
	if m.theirs == "" {
		return p.playAlone(ctx, m)
	}
	best, err := p.python(ctx, m.theirs, "")
	if err != nil {
		return nil, err
	}
	var ours, theirs timings
	var ratios []float64
	for round := range *rounds {
		if err := ours.add(p.ours(ctx, m.ours)); err != nil {
			return nil, err
		}
		if err := theirs.add(p.python(ctx, m.theirs, best.output)); err != nil {
			return nil, err
		}
		ratios = append(ratios, ours.seconds[round]/theirs.seconds[round])
	}
	return []string{
		m.title, best.output,
		spread(ours.seconds), spread(theirs.seconds), spread(ratios),
		ours.memory(), theirs.memory(),
	}, nil
}

// playAlone returns the row of work that has no peer, timed on one core.
func (p peers) playAlone(ctx context.Context, m match) ([]string, error) {
	var ours timings
	for range *rounds {
		if err := ours.add(p.ours(ctx, m.ours, "GOMAXPROCS=1")); err != nil {
			return nil, err
		}
	}
	return []string{m.title, "", spread(ours.seconds), "", "", ours.memory(), ""}, nil
}

// timings are the seconds that one side printed in each round, and its peak memory in the last.
type timings struct {
	seconds   []float64
	megabytes float64
}

// add takes the results of measure, and passes its error on.
func (t *timings) add(u usage, err error) error {
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseFloat(u.output, 64)
	if err != nil {
		return err
	}
	t.seconds = append(t.seconds, seconds)
	t.megabytes = u.megabytes
	return nil
}

func (t *timings) memory() string { return fmt.Sprintf("%.0f", t.megabytes) }
