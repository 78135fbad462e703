package runner

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/job"
	"repro/results"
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
			waiting := explain(p.cellSlot(c, job.Job{Kind: job.Fit}))
			waiting.Job = fmt.Sprintf("%s θ=%d rank cv%s", c.Model.Name, c.Theta, p.suffix(c, job.Fit))
			waiting.Reason = "its rank is yet to be estimated"
			list = append(list, waiting)
		}
	}
	return list, nil
}
