package results

import (
	"cmp"
	"runtime"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/machine"
)

// Manifest is the content of manifest.json: what was run, on what, and with what.
type Manifest struct {
	Format     int                   `json:"format"`
	Spec       experiments.Spec      `json:"spec"`
	Data       []File                `json:"data"`
	Seed       int64                 `json:"seed"`
	Version    string                `json:"version"`
	Code       []experiments.Setting `json:"code"`
	Go         string                `json:"go"`
	CPU        string                `json:"cpu"`
	Arithmetic string                `json:"arithmetic"`
	Jobs       []JobRecord           `json:"jobs"`
	// Fits gives the key of each cell's result, and of its data's description.
	Fits []FitKeys `json:"fits"`
}

// FitKeys leads from a cell to the cache.
type FitKeys struct {
	ID   string `json:"id"`
	Fit  Key    `json:"fit"`
	Data Key    `json:"data"`
}

// Manifest describes the study, with the programs and the machines that computed its results.
func (s *Study) Manifest() Manifest {
	origin := cmp.Or(s.Origin, makersOf(s.Jobs))
	m := Manifest{
		Format:     fileFormat,
		Spec:       *s.Spec,
		Data:       append([]File{}, s.Files...),
		Seed:       s.Spec.Seed,
		Version:    origin.Version,
		Code:       s.Code,
		Go:         origin.Go,
		CPU:        origin.CPU,
		Arithmetic: origin.Arithmetic,
		Jobs:       s.Jobs,
	}
	for _, c := range s.Cells {
		if c.Fit != nil {
			m.Fits = append(m.Fits, FitKeys{ID: c.ID, Fit: c.Key, Data: c.DataKey})
		}
	}
	return m
}

// makersOf lists what computed the results of some jobs. Where that differs, it joins the values by "; ".
func makersOf(jobs []JobRecord) *Origin {
	all := func(field func(JobRecord) string, own string) string {
		var values []string
		for _, j := range jobs {
			if field(j) != "" {
				values = append(values, field(j))
			}
		}
		slices.Sort(values)
		return cmp.Or(strings.Join(slices.Compact(values), "; "), own) // without results, nothing else has run
	}
	this := machine.This()
	return &Origin{
		Version:    all(func(j JobRecord) string { return j.Version }, this.Version),
		Go:         all(func(j JobRecord) string { return machine.GoVersion(j.Arithmetic) }, runtime.Version()),
		CPU:        all(func(j JobRecord) string { return j.CPU }, this.CPU),
		Arithmetic: all(func(j JobRecord) string { return j.Arithmetic }, this.Arithmetic),
	}
}

// JobRecord says how a job of a run came by its result.
type JobRecord struct {
	Kind  JobKind `json:"kind"`
	Model string  `json:"model"`
	Theta int     `json:"theta"`
	Rank  int     `json:"rank,omitempty"`
	Fold  int     `json:"fold,omitempty"`
	// ModelSeed is set if the model's seed is not the spec's.
	ModelSeed *int64  `json:"model_seed,omitempty"`
	Key       Key     `json:"key"`
	Cached    bool    `json:"cached"`
	Seconds   float64 `json:"seconds"`
	// Arithmetic is the kind of CPU and build that computed the result, as `repro version` prints it.
	Arithmetic string `json:"arithmetic,omitempty"`
	// Version and CPU are those of the program and the machine that computed it.
	Version string `json:"version,omitempty"`
	CPU     string `json:"cpu,omitempty"`
	// Unstored marks a result that was kept out of the cache, because a file of its command changed while it ran.
	Unstored bool   `json:"unstored,omitempty"`
	Error    string `json:"error,omitempty"`
}
