//go:build unix

package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// trials is all in CI, and a tenth elsewhere.
func trials(all int) int {
	if os.Getenv("REPRO_TEST_ALL") == "" {
		return all / 10
	}
	return all
}

func TestKilledRunsResumeToTheSameBytes(t *testing.T) {
	u := newUser(t)
	start := time.Now()
	u.repro(0, "run small.toml")
	whole, want, rng, killed := time.Since(start), u.read("out/small/metrics.json"), rand.New(rand.NewPCG(1, 1)), 0
	for trial := 0; killed < trials(50); trial++ {
		args := fmt.Sprintf("run small.toml --cache %d.db --out %d", trial, trial)
		var log strings.Builder
		cmd := u.command(args)
		cmd.Stderr = &log
		u.check(cmd.Start())
		// Squared, because the jobs and their commits come before the long report.
		share := rng.Float64()
		time.Sleep(time.Duration(share * share * float64(whole)))
		_ = cmd.Process.Kill() // it may have ended
		if cmd.Wait() != nil {
			killed++
		}
		resumed := u.stderr(0, args)
		if u.read(fmt.Sprint(trial, "/metrics.json")) != want || warnsOfAFault(resumed) {
			t.Fatalf("trial %d ends with other metrics, or warns:\n%s", trial, resumed)
		}
		for line := range strings.Lines(log.String()) {
			_, name, _ := strings.Cut(line, "] ")
			if name, _, ok := strings.Cut(name, " in "); ok && strings.Contains(resumed, name+" in ") {
				t.Fatalf("trial %d: %s had finished, and was computed again", trial, name)
			}
		}
		if left, _ := filepath.Glob(u.path(fmt.Sprint(trial, "/*/.*partial"))); left != nil {
			t.Fatalf("trial %d leaves %v", trial, left)
		}
	}
}

func TestInterruptKeepsWhatHasFinished(t *testing.T) {
	u := newUser(t)
	const args = "small.toml --jobs 2 --set grid.model=['f','logistic'] --set models.f.epochs=1000000"
	cmd := u.command("run " + args)
	log, err := cmd.StderrPipe()
	u.check(err)
	u.check(cmd.Start())
	line, err := bufio.NewReader(log).ReadString('\n')
	u.check(err)
	u.contains(line, "logistic θ=2 in")
	u.contains(u.stdout(0, "plan "+args), "1 cached, 1 to run") // a reader is not kept waiting
	u.check(cmd.Process.Signal(os.Interrupt))
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("after Ctrl-C: %v", err)
	}
	u.contains(u.stdout(0, "plan "+args), "1 cached, 1 to run")
}

func TestFourProcessesShareOneCache(t *testing.T) {
	u := newUser(t)
	grids := []string{"[2,3]", "[3,4]", "[2,3,4]", "[2,3]"}
	var group sync.WaitGroup
	for _, grid := range grids { // the first and the last share their output folder too
		group.Go(func() {
			if out, err := u.command("run small.toml --set grid.theta=" + grid + " --out " + grid).CombinedOutput(); err != nil || warnsOfAFault(string(out)) {
				t.Errorf("%s: %v\n%s", grid, err, out)
			}
		})
	}
	group.Wait()
	for _, grid := range grids[:3] {
		u.repro(0, "run small.toml --cache alone.db --set grid.theta="+grid)
		if u.read(grid+"/metrics.json") != u.read("out/small/metrics.json") {
			t.Errorf("%s disagrees with a run alone", grid)
		}
	}
}

func TestCorruptCachesGiveNoWrongNumber(t *testing.T) {
	u := newUser(t)
	u.repro(0, "check small.toml --update")
	sound, want, rng, repaired := u.read("cache.db"), u.read("small.expected.json"), rand.New(rand.NewPCG(2, 2)), 0
	used := len(strings.TrimRight(sound, "\x00"))
	for trial := range trials(200) {
		data, at := []byte(sound), rng.IntN(used)
		switch trial % 4 {
		case 0:
			data = data[:at]
		case 1:
			clear(data[at&^4095:][:4096])
		case 2:
			data[at] ^= 1 << rng.IntN(8)
		default:
			data[at&^4095+rng.IntN(48)] ^= 1 << rng.IntN(8)
		}
		u.write("cache.db", string(data))
		warnings := strings.Count(u.stderr(0, "check small.toml --update"), "was damaged")
		if repaired += warnings; warnings > 1 || u.read("small.expected.json") != want {
			t.Fatalf("trial %d: %d warnings, or other metrics", trial, warnings)
		}
	}
	if repaired < trials(200)/3 {
		t.Errorf("only %d corruptions hit anything", repaired)
	}
}

// A limit on the size of files fails writes as a full disk does.
func TestAFullDiskLeavesTheCacheUsable(t *testing.T) {
	u := newUser(t)
	u.repro(0, "run small.toml --set grid.model=mintz")
	cmd := u.command("run small.toml")
	limited := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -f 200; exec "$@"`, "sh"}, cmd.Args...)...)
	limited.Dir, limited.Env = cmd.Dir, cmd.Env
	out, err := limited.CombinedOutput()
	if u.contains(string(out), "cache cache.db", "file too large"); err == nil {
		t.Error("the run succeeded")
	}
	if log := u.stderr(0, "run small.toml"); warnsOfAFault(log) || strings.Contains(log, "mintz") {
		t.Errorf("afterwards:\n%s", log)
	}
}

// warnsOfAFault ignores the warning that small.toml always earns, since its folds have few steps.
func warnsOfAFault(log string) bool {
	return strings.Count(log, "warning") > strings.Count(log, "folds did best at the last of cv.steps")
}
