// Package parallel lends a job the cores that no other job is using. How many
// it gets depends on timing, so callers divide work in ways that cannot change a bit of the result.
package parallel

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// jobs and helpers count the goroutines that are computing.
var jobs, helpers atomic.Int32

// Occupy marks a core as a job's until release is called.
func Occupy() (release func()) {
	jobs.Add(1)
	return func() { jobs.Add(-1) }
}

// Lend lets other jobs use the caller's core while it waits.
func Lend(wait func()) {
	jobs.Add(-1)
	defer jobs.Add(1)
	wait()
}

// borrow takes an idle core for a helper, if there is one. The caller counts as a job even without Occupy.
func borrow() bool {
	if helpers.Add(1)+max(1, jobs.Load()) <= int32(runtime.GOMAXPROCS(0)) {
		return true
	}
	helpers.Add(-1)
	return false
}

// Split calls work once for each part, all at the same time. There is one part for the caller and
// one for each idle core, up to most in all. A panic in any part reaches the caller.
func Split(most int, work func(part, parts int)) {
	parts := 1
	for parts < most && borrow() {
		parts++
	}
	if parts == 1 {
		work(0, 1)
		return
	}
	var (
		group sync.WaitGroup
		fault atomic.Pointer[string]
	)
	for part := 1; part < parts; part++ {
		group.Go(func() {
			defer func() {
				helpers.Add(-1)
				if r := recover(); r != nil { // it belongs to the job, whose runner reports it
					fault.Store(new(fmt.Sprintf("%v\n%s", r, debug.Stack())))
				}
			}()
			work(part, parts)
		})
	}
	work(0, parts)
	group.Wait()
	if message := fault.Load(); message != nil {
		panic(*message)
	}
}

// Ranges cuts the numbers below n into ranges of at most size, and calls work for each on whichever core is free.
func Ranges(n, size int, work func(lo, hi int)) {
	var next atomic.Int64
	Split((n+size-1)/size, func(_, _ int) {
		for {
			hi := int(next.Add(int64(size)))
			lo := hi - size
			if lo >= n {
				return
			}
			work(lo, min(hi, n))
		}
	})
}

// For calls work for each number below n, and returns the error of the lowest that fails.
// It may skip the numbers above one that has failed.
func For(n int, work func(i int) error) error {
	errs := make([]error, n)
	var failed atomic.Int64 // one more than a number that has failed
	Ranges(n, 1, func(i, _ int) {
		if after := failed.Load(); after != 0 && int64(i) >= after {
			return
		}
		errs[i] = work(i)
		if errs[i] != nil {
			failed.Store(int64(i) + 1)
		}
	})
	return cmp.Or(errs...)
}
