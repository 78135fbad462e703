package results

import (
	"fmt"
	"slices"
	"time"

	"repro/results/internal/cachefile"
)

// Garbage lists the results that can go: those made by other code than today's,
// as current tells, and those neither made nor used by a run since unusedSince.
// What the latest run of each spec used always stays, and so does the history.
func (s *Store) Garbage(current func(Head) bool, unusedSince time.Time) ([]Head, error) {
	heads, err := s.Heads()
	if err != nil {
		return nil, err
	}
	ofLatestRun := make(map[Key]bool)
	usedLately := make(map[Key]bool)
	seenSpecs := make(map[specID]bool)
	for _, h := range heads { // the newest first
		if h.Run == nil || seenSpecs[specOf(h)] && h.Time.Before(unusedSince) {
			continue
		}
		run, err := s.record(h.Key)
		if err != nil {
			return nil, err
		}
		for _, key := range run.keys() {
			usedLately[key] = true
			ofLatestRun[key] = ofLatestRun[key] || !seenSpecs[specOf(h)]
		}
		seenSpecs[specOf(h)] = true
	}
	stays := func(h Head) bool {
		if h.Job == nil || ofLatestRun[h.Key] {
			return true
		}
		return current(h) && (usedLately[h.Key] || !h.Time.Before(unusedSince))
	}
	return slices.DeleteFunc(heads, stays), nil
}

// specID tells specs apart, many of which have the same name.
type specID struct{ name, folder, files string }

// specOf returns that of a run. The first release recorded no folder, and the run's files then stand in for it.
func specOf(run Head) specID {
	if run.Folder != "" {
		return specID{name: run.Spec, folder: run.Folder}
	}
	return specID{name: run.Spec, files: fmt.Sprint(run.Files)}
}

// RunsNeeding lists the past runs that have a report now, and would have none without these results.
func (s *Store) RunsNeeding(garbage []Head) (runs []Head, err error) {
	heads, err := s.Heads()
	if err != nil {
		return nil, err
	}
	stored, going := keysOf(heads), keysOf(garbage)
	for _, h := range heads {
		if h.Run == nil {
			continue
		}
		run, err := s.record(h.Key)
		if err != nil {
			return nil, err
		}
		keys := run.keys()
		lostAlready := slices.ContainsFunc(keys, func(key Key) bool { return !stored[cachefile.Key(key)] })
		if !lostAlready && slices.ContainsFunc(keys, func(key Key) bool { return going[cachefile.Key(key)] }) {
			runs = append(runs, h)
		}
	}
	return runs, nil
}

// Remove writes the store anew without some entries, and so returns their space and any free space.
func (s *Store) Remove(heads []Head) error { return s.file.Compact(keysOf(heads)) }

func keysOf(heads []Head) map[cachefile.Key]bool {
	keys := make(map[cachefile.Key]bool)
	for _, h := range heads {
		keys[cachefile.Key(h.Key)] = true
	}
	return keys
}
