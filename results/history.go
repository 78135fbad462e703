package results

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"repro/internal/machine"
	"repro/metrics"
	"repro/results/internal/cachefile"
)

// RunInfo is what a listing shows of a past run.
type RunInfo struct {
	ID     string `json:"id"`
	Commit string `json:"commit,omitempty"`
	// Dirty says that the work tree had changes beyond that commit.
	Dirty    bool `json:"dirty,omitempty"`
	Cells    int  `json:"cells"`
	Computed int  `json:"computed"`
	Failed   int  `json:"failed"`
	// Best is the cell with the highest AP on the first cell's test set.
	Best      string  `json:"best"`
	AP        float64 `json:"ap"`
	Synthetic bool    `json:"synthetic,omitempty"`
}

// AddRun records a run that began at start. A commit that ends in "-dirty" is marked so.
func (s *Store) AddRun(study *Study, start time.Time, commit string) error {
	run := study.record()
	key := Key(sha256.Sum256(fmt.Appendf(nil, "run %s %d %d", study.Spec.Name, start.UnixNano(), os.Getpid())))
	info := summarize(run.Snapshot)
	info.ID = hex.EncodeToString(key[:4])
	info.Commit, info.Dirty = strings.CutSuffix(commit, machine.DirtyMark)
	head := Head{
		Run: &info, Spec: study.Spec.Name, Time: start.UTC(), Files: study.Files, Folder: study.Spec.Folder(),
		Seconds: time.Since(start).Seconds(), Arithmetic: machine.Arithmetic(),
	}
	encoded, err := encode(key, head, run)
	if err != nil {
		return err
	}
	return s.file.Put(encoded)
}

func summarize(run Snapshot) RunInfo {
	info := RunInfo{Cells: len(run.Manifest.Spec.Cells), Synthetic: run.Metrics.Synthetic}
	for _, j := range run.Manifest.Jobs {
		if j.Error != "" {
			info.Failed++
		} else if !j.Cached {
			info.Computed++
		}
	}
	for _, c := range run.Metrics.Cells {
		ap, _ := c.Metrics.Get(metrics.AP)
		sameTestSet := c.TestSet == run.Metrics.Cells[0].TestSet
		if sameTestSet && (info.Best == "" || ap > info.AP) {
			info.Best = c.ID
			info.AP = ap
		}
	}
	return info
}

// Runs lists the past runs, the newest first.
func (s *Store) Runs() ([]Head, error) {
	heads, err := s.Heads()
	return slices.DeleteFunc(heads, func(h Head) bool { return h.Run == nil }), err
}

// findRun returns the run whose id starts with prefix.
func (s *Store) findRun(prefix string) (Head, error) {
	runs, err := s.Runs()
	if err != nil {
		return Head{}, err
	}
	runs = slices.DeleteFunc(runs, func(h Head) bool { return !strings.HasPrefix(h.Run.ID, prefix) })
	if len(runs) != 1 {
		return Head{}, fmt.Errorf("%d runs in %s have an id that starts with %q; `repro runs` lists them",
			len(runs), s.Path(), prefix)
	}
	return runs[0], nil
}

// record reads the run under a key.
func (s *Store) record(key Key) (run record, err error) {
	stored, err := s.file.Get(cachefile.Key(key))
	if err != nil {
		return run, err
	}
	if len(stored) == 0 {
		return run, fmt.Errorf("run %x has gone from %s", key[:4], s.Path())
	}
	if err := json.Unmarshal(stored[0].Body, &run); err != nil {
		return run, s.undecodable(stored[0].Key, err)
	}
	return run, nil
}
