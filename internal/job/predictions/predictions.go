// Package predictions writes and reads the files of a cell's outputs.
package predictions

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"repro/internal/job"
	"repro/metrics"
)

const header = "bag\trelation\tscore\tgold"

// Path names a cell's file within an output folder.
func Path(id string) string { return "predictions/" + id + ".tsv" }

// TestSetPath names the file with the bags and gold facts of a test set.
func TestSetPath(fingerprint string) string { return "testsets/" + fingerprint + ".json" }

// Sorted returns outputs by falling score, and in a tie by bag and relation.
func Sorted(outputs []metrics.Prediction) []metrics.Prediction {
	sorted := slices.Clone(outputs)
	slices.SortFunc(sorted, func(a, b metrics.Prediction) int {
		if a.Score != b.Score {
			return cmp.Compare(b.Score, a.Score)
		}
		return cmp.Or(cmp.Compare(a.Bag, b.Bag), cmp.Compare(a.Relation, b.Relation))
	})
	return sorted
}

// Shown is a score as users see it: σ(z) for a model that gives logits.
func Shown(score float64, logits bool) float64 {
	if logits {
		return 1 / (1 + math.Exp(-score))
	}
	return score
}

// Encode writes outputs by falling score. Names stand as they are, so that
// scripts can join on them, and in quotes only where a reader needs that.
func Encode(outputs []metrics.Prediction, t job.TestSet, logits bool) []byte {
	bags, relations := quoted(t.Bags), quoted(t.Relations)
	out := append(make([]byte, 0, 64*len(outputs)), header+"\n"...)
	for _, p := range Sorted(outputs) {
		out = append(append(append(append(out, bags[p.Bag]...), '\t'), relations[p.Relation]...), '\t')
		out = strconv.AppendFloat(out, Shown(p.Score, logits), 'g', -1, 64)
		if t.Gold.Has(p) {
			out = append(out, "\t1\n"...)
		} else {
			out = append(out, "\t0\n"...)
		}
	}
	return out
}

func quoted(names []string) []string {
	out := make([]string, len(names))
	for i, name := range names {
		out[i] = Quote(name)
	}
	return out
}

// Quote returns a name as a field of a TSV file.
func Quote(name string) string {
	if strings.ContainsAny(name, "\t\r\n\"") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// Decode reads what Encode writes, and calls it name in errors.
func Decode(name string, r io.Reader, t job.TestSet) ([]metrics.Prediction, error) {
	bags, relations := positions(t.Bags), positions(t.Relations)
	if len(bags) != len(t.Gold) {
		return nil, fmt.Errorf("%s: its bags do not have one id each", name)
	}
	reader := csv.NewReader(r)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = '\t', 4, true
	if fields, err := reader.Read(); err != nil || strings.Join(fields, "\t") != header {
		return nil, fmt.Errorf("%s:1: expected the header %q", name, header)
	}
	var outputs []metrics.Prediction
	for {
		fields, err := reader.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("%s:%d: %w", name, syntax.Line, syntax.Err)
		} else if errors.Is(err, io.EOF) {
			return outputs, nil
		} else if err != nil {
			return nil, err
		}
		bag, knownBag := bags[fields[0]]
		relation, knownRelation := relations[fields[1]]
		score, err := strconv.ParseFloat(fields[2], 64)
		if !knownBag || !knownRelation || err != nil || math.IsNaN(score) {
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("%s:%d: the bag or the relation is not in the test set, or the score is no number", name, line)
		}
		outputs = append(outputs, metrics.Prediction{Bag: bag, Relation: relation, Score: score})
	}
}

func positions(names []string) map[string]int32 {
	at := make(map[string]int32, len(names))
	for i, name := range names {
		at[name] = int32(i)
	}
	return at
}
