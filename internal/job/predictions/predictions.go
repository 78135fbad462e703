// Package predictions writes the files of a cell's outputs, and reads files of
// scores: those, and the ones that other programs write.
package predictions

import (
	"cmp"
	"fmt"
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
		return byBagAndRelation(a, b)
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
	const usualRowBytes = 64
	out := make([]byte, 0, usualRowBytes*len(outputs))
	out = append(out, header+"\n"...)
	for _, p := range Sorted(outputs) {
		out = append(out, bags[p.Bag]...)
		out = append(out, '\t')
		out = append(out, relations[p.Relation]...)
		out = append(out, '\t')
		out = strconv.AppendFloat(out, Shown(p.Score, logits), 'g', -1, 64)
		if t.Gold.Has(p) {
			out = append(out, "\t1\n"...)
		} else {
			out = append(out, "\t0\n"...)
		}
	}
	return out
}

// AppendNA adds a row for each score for NA to what Encode has written.
func AppendNA(out []byte, na []metrics.Prediction, t job.TestSet) []byte {
	for _, p := range na {
		gold := 0
		if len(t.Gold[p.Bag]) == 0 {
			gold = 1
		}
		out = fmt.Appendf(out, "%s\tNA\t%v\t%d\n", Quote(t.Bags[p.Bag]), p.Score, gold)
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
