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
	ID       string `json:"id"`
	Commit   string `json:"commit,omitempty"`
	Cells    int    `json:"cells"`
	Computed int    `json:"computed"`
	Failed   int    `json:"failed"`
	// Best is the cell with the highest AP on the first cell's test set.
	Best      string  `json:"best"`
	AP        float64 `json:"ap"`
	Synthetic bool    `json:"synthetic,omitempty"`
}

// AddRun records a run that began at start.
func (s *Store) AddRun(study *Study, start time.Time, commit string) error {
	snapshot := Snapshot{study.Manifest(), study.Metrics()}
	key := Key(sha256.Sum256(fmt.Appendf(nil, "run %s %d %d", study.Spec.Name, start.UnixNano(), os.Getpid())))
	info := &RunInfo{ID: hex.EncodeToString(key[:4]), Commit: commit, Cells: len(study.Cells), Synthetic: snapshot.Metrics.Synthetic}
	for _, j := range study.Jobs {
		if j.Error != "" {
			info.Failed++
		} else if !j.Cached {
			info.Computed++
		}
	}
	for _, c := range snapshot.Metrics.Cells {
		if ap, _ := c.Metrics.Get(metrics.AP); c.TestSet == snapshot.Metrics.Cells[0].TestSet && (info.Best == "" || ap > info.AP) {
			info.Best, info.AP = c.ID, ap
		}
	}
	head := Head{
		Run: info, Spec: study.Spec.Name, Time: start.UTC(), Files: study.Files,
		Seconds: time.Since(start).Seconds(), Arithmetic: machine.Arithmetic(),
	}
	record, err := encode(key, head, snapshot)
	if err != nil {
		return err
	}
	return s.file.Put(record)
}

// Runs lists the past runs, the newest first.
func (s *Store) Runs() ([]Head, error) {
	heads, err := s.Heads()
	return slices.DeleteFunc(heads, func(h Head) bool { return h.Run == nil }), err
}

// findRun returns the run whose id starts with prefix.
func (s *Store) findRun(prefix string) (Snapshot, error) {
	runs, err := s.Runs()
	if err != nil {
		return Snapshot{}, err
	}
	runs = slices.DeleteFunc(runs, func(h Head) bool { return !strings.HasPrefix(h.Run.ID, prefix) })
	if len(runs) != 1 {
		return Snapshot{}, fmt.Errorf("%d runs in %s have an id that starts with %q; `repro runs` lists them", len(runs), s.Path(), prefix)
	}
	return s.snapshot(runs[0].Key)
}

func (s *Store) snapshot(key Key) (snapshot Snapshot, err error) {
	records, err := s.file.Get(cachefile.Key(key))
	if err != nil {
		return snapshot, err
	}
	if len(records) == 0 {
		return snapshot, fmt.Errorf("run %x has gone from %s", key[:4], s.Path())
	}
	if err := json.Unmarshal(records[0].Body, &snapshot); err != nil {
		return snapshot, s.undecodable(records[0].Key, err)
	}
	return snapshot, nil
}

// Garbage lists the results that can go: those made by other code than today's,
// as current tells, and those neither made nor used by a run since unusedSince.
// What the latest run of each spec used always stays, and so does the history.
func (s *Store) Garbage(current func(Head) bool, unusedSince time.Time) ([]Head, error) {
	heads, err := s.Heads()
	if err != nil {
		return nil, err
	}
	latest, used, specs := make(map[Key]bool), make(map[Key]bool), make(map[string]bool)
	for _, h := range heads {
		if h.Run == nil || specs[h.Spec] && h.Time.Before(unusedSince) {
			continue
		}
		snapshot, err := s.snapshot(h.Key)
		if err != nil {
			return nil, err
		}
		keep := used
		if !specs[h.Spec] {
			keep, specs[h.Spec] = latest, true
		}
		for _, j := range snapshot.Manifest.Jobs {
			keep[j.Key] = true
		}
		for _, fit := range snapshot.Manifest.Fits {
			keep[fit.Data] = true
		}
	}
	return slices.DeleteFunc(heads, func(h Head) bool {
		return h.Job == nil || latest[h.Key] || current(h) && (used[h.Key] || !h.Time.Before(unusedSince))
	}), nil
}

// Remove writes the store anew without some entries, and so returns their space and any free space.
func (s *Store) Remove(heads []Head) error {
	without := make(map[cachefile.Key]bool)
	for _, h := range heads {
		without[cachefile.Key(h.Key)] = true
	}
	return s.file.Compact(without)
}
