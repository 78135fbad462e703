//go:build unix

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// timePredict scores copies of NYT'10's test bags, and throws the output away.
func timePredict(ctx context.Context, dir string) error {
	b, err := buildBinary(ctx, dir)
	if err != nil {
		return err
	}
	fmt.Println("| repro predict | Bags | Bags a second | MB |\n|---|--:|--:|--:|")
	for _, cell := range []string{"drmc-b_theta5_rank37", "mintz_theta5"} {
		if _, err := b.run(ctx, "predict", "export nyt10 --cell "+cell); err != nil {
			return err
		}
		for _, copies := range []int{30, 300} {
			bags, err := writeCopies(filepath.Join(dir, "bags"), copies)
			if err != nil {
				return err
			}
			cmd := exec.CommandContext(ctx, "sh", "-c", `exec ./repro predict "$0" bags >/dev/null`, cell+".model")
			cmd.Dir = dir
			u, err := measure(cmd)
			if err != nil {
				return err
			}
			fmt.Printf("| %s | %d | %.0f | %.0f |\n", cell, bags, float64(bags)/u.seconds, u.megabytes)
		}
	}
	return nil
}

// writeCopies writes a file that repeats NYT'10's test bags, and returns how many bags it has.
func writeCopies(path string, copies int) (bags int, err error) {
	test, err := os.ReadFile(filepath.Join(*data, "nyt10", "testSVM.pos_r.data"))
	if err != nil {
		return 0, err
	}
	// The file has two lines of header, of which the first counts the bags. So lines[2] is all the bags.
	lines := strings.SplitN(string(test), "\n", 3)
	if _, err := fmt.Sscan(lines[0], &bags); err != nil || len(lines) < 3 {
		return 0, errors.New("the test file is not NYT'10's")
	}
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	out := bufio.NewWriter(file)
	fmt.Fprintf(out, "%d\n%s\n", bags*copies, lines[1])
	for range copies {
		fmt.Fprint(out, lines[2])
	}
	return bags * copies, errors.Join(out.Flush(), file.Close())
}
