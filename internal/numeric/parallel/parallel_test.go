package parallel

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestWorkIsDoneOnceOnTheIdleCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for n := range 20 {
		done := make([]int, n)
		Ranges(n, 3, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				done[i]++
			}
		})
		if !slices.Equal(done, slices.Repeat([]int{1}, n)) {
			t.Errorf("%d items were done %v times", n, done)
		}
	}
	for _, want := range []int{4, 3, 2, 1, 1} {
		defer Occupy()()
		Split(9, func(_, parts int) {
			if parts != want {
				t.Errorf("%d parts, want %d", parts, want)
			}
		})
	}
}

func TestFailuresReachTheCaller(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	failAboveTwo := func(i int) error {
		if i > 2 {
			return errors.New(fmt.Sprint("item ", i))
		}
		return nil
	}
	if err := For(9, failAboveTwo); err.Error() != "item 3" {
		t.Error(err)
	}
	defer func() {
		if fault := fmt.Sprint(recover()); !strings.HasPrefix(fault, "in a helper") {
			t.Error(fault)
		}
	}()
	Split(2, func(part, _ int) {
		if part == 1 {
			panic("in a helper")
		}
	})
}
