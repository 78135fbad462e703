package results

import (
	"runtime"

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

// Manifest describes the study, with the program and the machine of its Origin or else with these.
func (s *Study) Manifest() Manifest {
	origin := s.Origin
	if origin == nil {
		origin = &Origin{
			Version: machine.Version(), Go: runtime.Version(), CPU: machine.CPU(), Arithmetic: machine.Arithmetic(),
		}
	}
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

// JobRecord says how a job of a run came by its result.
type JobRecord struct {
	Kind    JobKind `json:"kind"`
	Model   string  `json:"model"`
	Theta   int     `json:"theta"`
	Rank    int     `json:"rank,omitempty"`
	Fold    int     `json:"fold,omitempty"`
	Key     Key     `json:"key"`
	Cached  bool    `json:"cached"`
	Seconds float64 `json:"seconds"`
	// Arithmetic is the kind of CPU and build that computed the result, as `repro version` prints it.
	Arithmetic string `json:"arithmetic,omitempty"`
	Error      string `json:"error,omitempty"`
}
