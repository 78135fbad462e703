package job

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"repro/metrics"
)

// Result is what a job computes. Each kind fills its own fields.
type Result struct {
	// Data is the result of a Read.
	Data *Data `json:"data,omitempty"`
	// TestSet is the fingerprint of the bags and facts that a Fit or a Path was scored on.
	TestSet string `json:"test_set,omitempty"`
	// Features is the number that the θ filter kept.
	Features int `json:"features,omitempty"`
	// Outputs are those of a Fit, or of the last step of a Path. A trial may keep those of its best step.
	Outputs Outputs `json:"outputs,omitempty"`
	// NA has the scores for "no relation", if the model gives any. Their Relation is unused.
	NA Outputs `json:"na,omitempty"`
	// UnreadNA is the first score for NA that is no number, though its bag has outputs.
	UnreadNA string `json:"unread_na,omitempty"`
	// Gold has the facts that a trial was scored on, if it has kept its Outputs.
	Gold      metrics.Gold         `json:"gold,omitempty"`
	Metrics   metrics.Summary      `json:"metrics"`
	Relations []metrics.RelationAP `json:"relations,omitempty"`
	// Answers says that the outputs are one label for each bag, without scores, and so are no ranking.
	Answers bool `json:"answers,omitempty"`
	// FirstOutputs are those of the first step of a Path.
	FirstOutputs Outputs `json:"first_outputs,omitempty"`
	// Steps is the path so far, and Stop says why it ended.
	Steps []Step `json:"steps,omitempty"`
	Stop  string `json:"stop,omitempty"`
	// Best is the position in Steps of a trial's best step.
	Best int `json:"best,omitempty"`
	// Certificate is that of a model which is solved to its optimum.
	Certificate *Certificate `json:"certificate,omitempty"`
	// ZeroGradient is set for a Path of DRMC-b.
	ZeroGradient *ZeroGradient `json:"zero_gradient,omitempty"`
}

// Certificate says how near the optimum a fit is, and of which objective.
type Certificate struct {
	Residual float64 `json:"residual"`
	Steps    int     `json:"steps"`
	Rank     int     `json:"rank"`
	Mu       float64 `json:"mu"`
	Lambda   float64 `json:"lambda"`
}

// ZeroGradient has the spectral norm of the gradient at Z = 0. If it is at most the final μ, that is the optimum.
type ZeroGradient struct {
	Norm    float64 `json:"norm"`
	MuFinal float64 `json:"mu_final"`
}

// Step is one step of a path, scored.
type Step struct {
	Number   int             `json:"step"`
	Rank     int             `json:"rank"`
	Estimate bool            `json:"estimate,omitempty"`
	Mu       float64         `json:"mu"`
	Metrics  metrics.Summary `json:"metrics"`
	// Curve is kept for a Path only.
	Curve []metrics.Point `json:"curve,omitempty"`
}

// Score fills in a result's outputs and their metrics.
func (r *Result) Score(outputs []metrics.Prediction, gold metrics.Gold) error {
	if err := CheckFinite(outputs); err != nil {
		return err
	}
	r.Outputs = outputs
	r.Metrics, r.Relations = metrics.Evaluate(outputs, gold)
	return nil
}

// CheckFinite refuses outputs that cannot be ranked.
func CheckFinite(outputs []metrics.Prediction) error {
	for _, p := range outputs {
		if math.IsNaN(p.Score) || math.IsInf(p.Score, 0) {
			return fmt.Errorf("the model gave the score %v", p.Score)
		}
	}
	return nil
}

// Outputs are predictions that JSON stores in binary, to be exact and quick.
type Outputs []metrics.Prediction

// scoreBytes is the size of a score. A whole output takes two bytes more, or a little over that.
const scoreBytes = 8

// MarshalText writes each output as the step from the bag before it and its
// relation, both as varints, and then its score. The whole is in base 64.
func (o Outputs) MarshalText() ([]byte, error) {
	raw := make([]byte, 0, (scoreBytes+2)*len(o))
	bag := int32(0)
	for _, p := range o {
		raw = binary.AppendVarint(raw, int64(p.Bag-bag))
		raw = binary.AppendVarint(raw, int64(p.Relation))
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(p.Score))
		bag = p.Bag
	}
	return base64.StdEncoding.AppendEncode(nil, raw), nil
}

var errMalformedOutputs = errors.New("malformed outputs")

// UnmarshalText reads what MarshalText writes.
func (o *Outputs) UnmarshalText(text []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	*o = make(Outputs, 0, len(raw)/(scoreBytes+2))
	var bag int64
	for len(raw) > 0 {
		step, n := binary.Varint(raw)
		if n <= 0 {
			return errMalformedOutputs
		}
		bag += step
		relation, m := binary.Varint(raw[n:])
		if m <= 0 || len(raw) < n+m+scoreBytes || min(bag, relation) < 0 || max(bag, relation) > math.MaxInt32 {
			return errMalformedOutputs
		}
		score := math.Float64frombits(binary.LittleEndian.Uint64(raw[n+m:]))
		*o = append(*o, metrics.Prediction{Bag: int32(bag), Relation: int32(relation), Score: score})
		raw = raw[n+m+scoreBytes:]
	}
	return nil
}
