package results

import (
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"repro/experiments"
)

// Origin says where the results of a past run or of a bundle were made.
type Origin struct {
	// FirstRelease says that the run was recorded by the first release, which kept less than later ones do.
	FirstRelease bool
	// Source is "the run" with its id, or "the bundle" with its name.
	Source string
	// ID is that id, or the name of the bundle's file.
	ID   string
	Time time.Time
	// These describe the program and its machine, as in a Manifest. Each is empty if it was not recorded.
	Version, Go, CPU, Arithmetic string
	// Gaps says, in whole sentences, what was not recorded and so may differ from the first report.
	Gaps []string
}

// String says in a sentence or two which version made the results.
func (o *Origin) String() string {
	from := fmt.Sprintf("These results are from %s, of %s", o.Source, o.Time.UTC().Format(time.DateOnly))
	if o.Version == "" {
		return fmt.Sprintf("%s (%s). It does not record which version of repro made them.", from, o.Arithmetic)
	}
	return fmt.Sprintf("%s. They were made by repro %s (%s).", from, o.Version, o.Arithmetic)
}

// Study returns the results of the past run whose id starts with prefix. It needs no spec and no data,
// and any version may have made the run. The models are those of runner.Models: a run
// of the first release did not record their traits.
func (s *Store) Study(prefix string, models []experiments.Model) (*Study, error) {
	head, err := s.findRun(prefix)
	if err != nil {
		return nil, err
	}
	r, err := s.record(head.Key)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(r.Manifest.Jobs, func(j JobRecord) bool { return j.Unstored }) {
		return nil, fmt.Errorf("the run %s has no report: a file of its command changed while it ran, "+
			"so its results were not stored; `repro diff` still has its metrics", head.Run.ID)
	}
	keys := r.keys()
	entries, err := s.Get(keys...)
	if err != nil {
		return nil, err
	}
	if gone := len(keys) - len(entries); gone > 0 {
		return nil, fmt.Errorf("%d of the %d results of the run %s are no longer in %s, as after `repro cache gc`, "+
			"so it has no report; `repro diff` still has its metrics", gone, len(keys), head.Run.ID, s.Path())
	}
	origin := &Origin{Source: "the run " + head.Run.ID, ID: head.Run.ID, Time: head.Time}
	study, err := r.pastStudy(entries, models, origin)
	if err != nil {
		return nil, fmt.Errorf("the run %s has no report: %w", head.Run.ID, err)
	}
	return study, nil
}

// ReadBundle returns the results in a file that Export has written, in this version or an earlier
// one. It needs no spec, no data and no store. The models are those of runner.Models.
func ReadBundle(path string, models []experiments.Model) (*Study, error) {
	b, err := readBundle(path)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(path)
	study, err := b.study(models, &Origin{Source: "the bundle " + name, ID: name})
	if err != nil {
		return nil, fmt.Errorf("%s has no report: %w", path, err)
	}
	return study, nil
}

func (b bundle) study(models []experiments.Model, origin *Origin) (*Study, error) {
	entries := make(map[Key]*Entry)
	for _, e := range b.entries {
		entries[e.Key] = e
		if e.Time.After(origin.Time) {
			origin.Time = e.Time
		}
	}
	if b.run != nil {
		return b.run.pastStudy(entries, models, origin)
	}
	r, err := inferRecord(b.entries)
	if err != nil {
		return nil, err
	}
	origin.Gaps = append(origin.Gaps, inferredGap)
	return r.pastStudy(entries, models, origin)
}

// pastStudy completes a record of the first release, and returns the study with its origin.
func (r record) pastStudy(entries map[Key]*Entry, models []experiments.Model, origin *Origin) (*Study, error) {
	if r.Parts == nil {
		parts, gaps, err := inferParts(r, entries, models)
		if err != nil {
			return nil, err
		}
		r.Parts = parts
		origin.FirstRelease = true
		origin.Gaps = append(origin.Gaps, gaps...)
	}
	study, err := r.study(entries)
	if err != nil {
		return nil, err
	}
	if err := r.checkMetrics(study); err != nil {
		return nil, err
	}
	origin.Version = r.Manifest.Version
	origin.Go = r.Manifest.Go
	origin.CPU = r.Manifest.CPU
	origin.Arithmetic = r.Manifest.Arithmetic
	study.Origin = origin
	for _, part := range study.Parts {
		part.Origin = origin
	}
	return study, nil
}
