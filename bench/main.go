//go:build unix

// Command bench times repro beside SciPy, scikit-learn and OpenBLAS, on the same
// matrix and cores. docs/performance.md says how to run it, and has its results.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"repro/internal/machine"
)

var (
	data   = flag.String("data", os.Getenv("REPRO_DATA"), "the `folder` that has nyt10/")
	python = flag.String("python", "/usr/bin/python3", "a Python with SciPy and scikit-learn")
	rounds = flag.Int("rounds", 5, "times to take each pair of measurements")
	side   = flag.Int("dense", 1500, "rows and columns for the dense SVD; 0 for the whole matrix")
	suites = flag.String("suites", "peers",
		"any of peers, specs, scale, predict, cache, release and dbpedia, apart by commas")
	release = flag.String("release", "", "the earlier `binary` that the suites release and dbpedia compare with")
	only    = flag.String("models", "",
		"the models that the suite scale takes one by one, apart by commas (default all)")
	child = flag.String("child", "", "time one piece of `work` in this process")
)

// A suite takes some measurements in a scratch folder, and prints a table of them.
type suite func(ctx context.Context, dir string) error

var suitesByName = map[string]suite{
	"peers":   comparePeers,
	"specs":   timeSpecs,
	"scale":   timeScale,
	"predict": timePredict,
	"cache":   timeCache,
	"release": compareWithRelease,
	"dbpedia": compareOnDBpedia,
}

func main() {
	flag.Parse()
	log.SetFlags(0)
	if err := run(context.Background()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context) error {
	if *child != "" {
		return timeOurs(ctx, *child, flag.Arg(0))
	}
	if *data == "" || *rounds < 1 {
		return errors.New("name the data folder with -data or REPRO_DATA, and take at least one round")
	}
	dir, err := os.MkdirTemp("", "repro-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	fmt.Printf("%s, %d cores, %s\n", machine.CPU(), runtime.GOMAXPROCS(0), machine.Arithmetic())
	for name := range strings.SplitSeq(*suites, ",") {
		suite, ok := suitesByName[name]
		if !ok {
			return fmt.Errorf("there is no suite %q", name)
		}
		fmt.Println()
		if err := suite(ctx, dir); err != nil {
			return err
		}
	}
	return nil
}

// usage is what a process printed and took.
type usage struct {
	output             string
	seconds, megabytes float64
}

func (u usage) String() string { return fmt.Sprintf("%.1f s, %.0f MB", u.seconds, u.megabytes) }

// measure runs a command, and gives its wall time and its peak memory.
func measure(cmd *exec.Cmd) (usage, error) {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		return usage{}, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" { // macOS counts bytes, and the others KiB
		peak *= 1024
	}
	return usage{
		output:    strings.TrimSpace(string(out)),
		seconds:   time.Since(start).Seconds(),
		megabytes: peak / 1e6,
	}, nil
}

// spread writes the median, and the least and the most.
func spread(values []float64) string {
	slices.Sort(values)
	return fmt.Sprintf("%.3g (%.3g to %.3g)", values[len(values)/2], values[0], values[len(values)-1])
}
