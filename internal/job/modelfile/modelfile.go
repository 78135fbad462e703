// Package modelfile writes and reads exported models. The content is one line
// of JSON, and then the weights as little-endian float64, member by member and feature by feature.
package modelfile

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"repro/dataset"
	"repro/internal/files/sealed"
	"repro/internal/job"
	"repro/internal/job/linear"
	"repro/internal/settings/param"
)

// Format 2 only adds rich features and masked names. A reader of format 1 would make other
// features without a word, so it must refuse such a model. All others keep format 1.
var (
	kind      = sealed.Kind{Name: "model", Version: 2}
	firstKind = sealed.Kind{Name: "model", Version: 1}
)

// File is all that scoring a new bag takes.
type File struct {
	Origin    Origin   `json:"origin"`
	Relations []string `json:"relations"`
	Features  []string `json:"features"`
	// Rows and Shape say how the training data was read, if they applied to it.
	Rows  dataset.Rows  `json:"rows,omitzero"`
	Shape dataset.Shape `json:"shape,omitzero"`
	// Logits says that scores are shown as σ(z).
	Logits bool `json:"logits"`
	// KnownShare is the share of the features listed in training that the θ filter kept.
	KnownShare float64       `json:"known_share"`
	Model      *linear.Model `json:"model"`
	// FirstReader says that the first release read the training rows. It knew no match_case, and writes none.
	FirstReader bool `json:"-"`
}

// Origin says where a model came from.
type Origin struct {
	Spec   string         `json:"spec"`
	Cell   string         `json:"cell"`
	Model  string         `json:"model"`
	Params []job.Setting  `json:"params"`
	Theta  int            `json:"theta"`
	Rank   int            `json:"rank,omitempty"`
	Seed   int64          `json:"seed"`
	Format dataset.Format `json:"format"`
	Data   []DataFile     `json:"data"`
	// Key is that of the fit in the cache.
	Key        string `json:"key"`
	Version    string `json:"version"`
	Arithmetic string `json:"arithmetic"`
}

// DataFile is a file of the data set.
type DataFile struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// header is the line of JSON. Members is the number of sets of weights that follow it.
type header struct {
	*File
	Members int `json:"members"`
}

// Encode returns the bytes of the file.
func Encode(f *File) ([]byte, error) {
	content, err := json.Marshal(header{File: f, Members: len(f.Model.Weights)})
	content = append(content, '\n')
	for _, weights := range f.Model.Weights {
		for _, w := range weights {
			content = binary.LittleEndian.AppendUint64(content, math.Float64bits(w))
		}
	}
	if features := f.Rows.Extractor; features.Rich || features.MaskNames {
		return kind.Seal(content), err
	}
	return firstKind.Seal(content), err
}

// Decode reads what Encode writes, and calls it name in errors.
func Decode(name string, file []byte) (*File, error) {
	content, err := kind.Open(name, file)
	if err != nil {
		return nil, err
	}
	f, err := decode(content)
	if err != nil {
		return nil, fmt.Errorf("%s is intact, but not a valid model: %w", name, err)
	}
	return f, nil
}

func decode(content []byte) (*File, error) {
	const (
		mostMembers = 100
		weightBytes = 8
	)
	line, raw, _ := bytes.Cut(content, []byte("\n"))
	h := header{File: new(File)}
	if err := json.Unmarshal(line, &h); err != nil {
		return nil, err
	}
	if err := errors.Join(h.checkShape(), param.Check(h.Rows.Extractor)); err != nil {
		return nil, err
	}
	h.FirstReader = h.Origin.Format.HasRows() && !bytes.Contains(line, []byte(`"match_case":`))
	size := len(h.Features) * h.Model.Classes
	if h.Members < 1 || h.Members > mostMembers || len(raw) != weightBytes*size*h.Members {
		return nil, errors.New("the weights do not fill its features and classes")
	}
	for range h.Members {
		weights := make([]float64, size)
		for i := range weights {
			weights[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw))
			raw = raw[weightBytes:]
			if math.IsNaN(weights[i]) || math.IsInf(weights[i], 0) {
				return nil, errors.New("a weight is not finite")
			}
		}
		h.Model.Weights = append(h.Model.Weights, weights)
	}
	return h.File, nil
}

// checkShape makes sure that scoring cannot reach outside any list.
func (f *File) checkShape() error {
	rules := []linear.Rule{linear.Sum, linear.Softmax, linear.NoisyOr, linear.Max}
	if f.Model == nil || len(f.Relations) == 0 || !slices.Contains(rules, f.Model.Rule) {
		return errors.New("it has no relations, or no known rule")
	}
	if !f.featuresFit() || !f.classesFit() {
		return errors.New("its parts do not fit together")
	}
	return nil
}

func (f *File) featuresFit() bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(f.Features)))
	scaleFits := f.Model.Scale == nil || len(f.Model.Scale) == len(f.Features)
	return scaleFits && len(distinct) == len(f.Features)
}

func (f *File) classesFit() bool {
	m, relations := f.Model, len(f.Relations)
	classes := relations
	if m.Rule != linear.Sum {
		classes++ // the other rules have a class for NA
	}
	if m.Classes != classes {
		return false
	}
	if m.Rule.ScoresAll() {
		return len(m.Bias) == classes
	}
	if len(m.TieOrder) != classes || slices.Min(m.TieOrder) < 0 || slices.Max(m.TieOrder) >= classes {
		return false
	}
	if m.Gates != nil && len(m.Gates) != relations {
		return false
	}
	return !slices.ContainsFunc(m.Gates, func(g linear.Gate) bool { return len(g.With) != relations })
}
