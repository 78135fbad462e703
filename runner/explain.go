package runner

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/results"
	"repro/runner/internal/executor/slurm"
)

// Planned is a job, and whether and why it would run.
type Planned struct {
	Job    string `json:"job"`
	Model  string `json:"model"`
	Theta  int    `json:"theta"`
	Cached bool   `json:"cached"`
	Reason string `json:"reason,omitempty"`
	// Seconds is what the job took if it is cached, and else what the most similar one did, or 0.
	Seconds float64 `json:"seconds,omitempty"`
}

// Plan lists a spec's jobs without running any. It may have to read the data, but stores nothing.
func Plan(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) ([]Planned, error) {
	return concatParts(spec, func(part *experiments.Spec) ([]Planned, error) { return planPart(ctx, part, store, opts) })
}

func planPart(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) ([]Planned, error) {
	p, err := planFromFiles(ctx, spec, store, opts)
	if err != nil {
		return nil, err
	}
	heads, err := store.Heads()
	if err != nil {
		return nil, err
	}
	explain := func(s *slot) Planned {
		planned := Planned{Job: s.name, Model: s.Model, Theta: s.Theta, Cached: s.cached, Reason: "never run"}
		if s.cached {
			planned.Reason, planned.Seconds = "", s.entry.Seconds
		} else if nearest, differences := results.Nearest(p.head(s, 0), heads); nearest != nil {
			planned.Reason, planned.Seconds = strings.Join(differences, "; "), nearest.Seconds
		}
		return planned
	}
	var list []Planned
	listed := map[*slot]bool{nil: true}
	for _, c := range p.cells {
		for _, s := range append(slices.Clip(c.folds), c.path, c.fit) {
			if !listed[s] {
				list, listed[s] = append(list, explain(s)), true
			}
		}
		if c.fit == nil {
			waiting := explain(p.standIn(c))
			if waiting.Reason = "its rank is yet to be estimated"; c.Open() != nil {
				waiting.Reason = "the folds have yet to choose " + strings.Join(c.Open(), ", ")
			}
			list = append(list, waiting)
		}
	}
	return list, nil
}

// Submission is a job array that a run on a cluster would submit.
type Submission struct {
	// Options are those of sbatch that the spec and the estimates set.
	Options []string `json:"options"`
	// Tasks has the jobs of each task.
	Tasks [][]string `json:"tasks"`
	// Later marks an array that would wait for cross-validation, and may be cut up as the folds come in.
	Later bool `json:"later"`
}

// PlanSlurm lists the arrays for the jobs that the cache lacks. It submits nothing.
func PlanSlurm(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) ([]Submission, error) {
	return concatParts(spec, func(part *experiments.Spec) ([]Submission, error) {
		return planSlurm(ctx, part, store, opts.withDefaults())
	})
}

func planSlurm(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) ([]Submission, error) {
	p, err := planFromFiles(ctx, spec, store, opts)
	if err != nil {
		return nil, err
	}
	maxTasks, err := slurm.MaxArraySize(ctx)
	if err != nil {
		maxTasks = slurm.DefaultMaxArraySize
		opts.Progress.Warn(fmt.Sprintf("%v; taking MaxArraySize to be %d", err, maxTasks))
	}
	var list []Submission
	for _, later := range []bool{false, true} {
		for _, a := range pack(slices.DeleteFunc(p.batches(), func(b *batch) bool { return b.ready() == later }), spec.Slurm, maxTasks) {
			s := Submission{Options: append(a.options(spec.Slurm), slurm.Indexes(len(a.tasks), spec.Slurm.MaxRunning)), Later: later}
			for _, task := range a.tasks {
				var names []string
				for _, b := range task {
					names = append(names, b.Name)
				}
				s.Tasks = append(s.Tasks, names)
			}
			list = append(list, s)
		}
	}
	return list, nil
}
