package experiments

import (
	"regexp"

	"repro/experiments/internal/tomltree"
)

// Slurm says how jobs go to a cluster. None of it is part of a key.
type Slurm struct {
	// Partition, Account, Time and Memory are as sbatch takes them, or empty.
	Partition, Account, Time, Memory string
	CPUs                             int
	// Args are more options of sbatch.
	Args []string
	// WorkDir is a folder that the nodes share with the submitting machine.
	WorkDir string
	// MaxRunning limits the tasks that run at once, unless it is 0.
	MaxRunning, Retries int
	// These are in seconds.
	TaskSeconds, Poll, Grace float64
}

var (
	slurmName   = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.,:@+-]*$`)
	slurmTime   = regexp.MustCompile(`^(\d+-)?\d+(:\d+){0,2}$`)
	slurmMemory = regexp.MustCompile(`^\d+[KMGTkmgt]?$`)
	slurmOption = regexp.MustCompile(`^--[a-z][a-z-]*(=[^\x00\n]*)?$`)
	// The executor sets these itself, and depends on them.
	slurmOwnOption = regexp.MustCompile(
		`^--(array|job-name|chdir|output|error|dependency|requeue|wrap|wait|test-only|clusters?)(=|$)`)
)

func (p parser) readSlurm() {
	n := p.root.Get("slurm")
	matching := func(node *tomltree.Node, form *regexp.Regexp, example string) string {
		text := node.String("")
		if node.IsString() && !form.MatchString(text) {
			node.Errorf("expected something like %s", example)
		}
		return text
	}
	p.Slurm = Slurm{
		Partition:   matching(n.Get("partition"), slurmName, `"short"`),
		Account:     matching(n.Get("account"), slurmName, `"lab1"`),
		Time:        matching(n.Get("time"), slurmTime, `"30" for minutes, or "2:00:00"`),
		Memory:      matching(n.Get("memory"), slurmMemory, `"4G"`),
		CPUs:        n.Get("cpus").Int(1, "[1,4096]"),
		WorkDir:     n.Get("work_dir").String(".repro/slurm"),
		MaxRunning:  n.Get("max_running").Int(0, "[1,1e6]"),
		Retries:     n.Get("retries").Int(3, "[0,100]"),
		TaskSeconds: n.Get("task_seconds").Float(20, "[0,1e6]"),
		Poll:        n.Get("poll").Float(30, "[1,3600]"),
		Grace:       n.Get("grace").Float(90, "[0,86400]"),
	}
	for _, item := range n.Get("args").Items() {
		arg := matching(item, slurmOption, `"--qos=low": one long option, with = before its value`)
		p.Slurm.Args = append(p.Slurm.Args, arg)
		if slurmOwnOption.MatchString(arg) {
			item.Errorf("repro cannot follow its tasks with %s", arg)
		}
	}
}
