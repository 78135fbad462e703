package cluster

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"repro/experiments"
	"repro/runner/internal/executor"
)

// Array is some tasks that ask for the same memory. Each task is some batches.
type Array struct {
	Tasks     [][]*executor.Batch
	megabytes int64
}

// Pack groups batches into tasks of about TaskSeconds or more, and those into arrays of at most maxTasks.
func Pack(batches []*executor.Batch, settings experiments.Slurm, maxTasks int) (arrays []Array) {
	memory := func(b *executor.Batch) int64 { return megabytesFor(b, settings) }
	batches = slices.Clone(batches)
	slices.SortStableFunc(batches, func(a, b *executor.Batch) int {
		return cmp.Or(cmp.Compare(memory(b), memory(a)), cmp.Compare(b.Seconds, a.Seconds))
	})
	var taskSeconds float64 // those of the last task so far
	for _, b := range batches {
		sameMemory := len(arrays) > 0 && arrays[len(arrays)-1].megabytes == memory(b)
		needsTask := !sameMemory || taskSeconds >= settings.TaskSeconds
		if !sameMemory || needsTask && len(arrays[len(arrays)-1].Tasks) >= maxTasks {
			arrays = append(arrays, Array{megabytes: memory(b)})
		}
		array := &arrays[len(arrays)-1]
		if needsTask {
			array.Tasks = append(array.Tasks, nil)
			taskSeconds = 0
		}
		last := len(array.Tasks) - 1
		array.Tasks[last] = append(array.Tasks[last], b)
		taskSeconds += b.Seconds
	}
	return arrays
}

// megabytesFor returns the memory to ask for, or 0 if the spec sets it. The estimate is raised by half
// and then to a power of two, which leaves room for its error and keeps the arrays few.
func megabytesFor(b *executor.Batch, settings experiments.Slurm) int64 {
	const least = 1024
	if settings.Memory != "" {
		return 0
	}
	needed := (executor.ProgramBytes + b.DataBytes + b.Bytes) * 3 / 2 >> 20
	return max(least, int64(1)<<bits.Len64(uint64(needed)))
}

// Options returns those options of sbatch that the spec and the estimates set.
func (a Array) Options(s experiments.Slurm) []string {
	options := []string{"--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(s.CPUs)}
	add := func(option, value string) {
		if value != "" {
			options = append(options, option+"="+value)
		}
	}
	// sbatch takes only one way to ask for memory.
	if !slices.ContainsFunc(s.Args, func(arg string) bool { return strings.HasPrefix(arg, "--mem-per-") }) {
		add("--mem", cmp.Or(s.Memory, fmt.Sprint(a.megabytes, "M")))
	}
	add("--partition", s.Partition)
	add("--account", s.Account)
	add("--time", s.Time)
	return append(options, s.Args...)
}
