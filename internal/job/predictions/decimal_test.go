package predictions

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// readScores reads a file that has a row for each score, in the order of the bags.
func readScores(separator string, scores ...string) ([]float64, error) {
	file := "bag;relation;score\n"
	for i, score := range scores {
		file += fmt.Sprintf("%s;born;%s\n", smallSet.Bags[i], score)
	}
	read, err := Read("f.csv", strings.NewReader(strings.ReplaceAll(file, ";", separator)), smallSet, Aliases{})
	var values []float64
	for _, output := range read.Outputs {
		values = append(values, output.Score)
	}
	return values, err
}

func TestDecimalCommasAreRead(t *testing.T) {
	for _, c := range []struct {
		separator string
		scores    []string
		want      []float64
	}{
		{";", []string{"0,648", "1", "-2,5E-03"}, []float64{0.648, 1, -0.0025}},
		{"\t", []string{"1,234", "12,345", "0,125"}, []float64{1.234, 12.345, 0.125}},
		{"\t", []string{"1,5", "1,234"}, []float64{1.5, 1.234}},
		{",", []string{`"0,5"`, `"1234,567"`}, []float64{0.5, 1234.567}},
		{";", []string{"1.234", "2"}, []float64{1.234, 2}},
	} {
		if got, err := readScores(c.separator, c.scores...); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%q: got %v, %v", c.scores, got, err)
		}
	}
}

func TestDoubtfulCommasAreRefusedAtTheirLine(t *testing.T) {
	for _, c := range []struct {
		separator string
		scores    []string
		want      string
	}{
		{";", []string{"999", "1,234", "-12,000"}, `f.csv:3: the score "1,234" may mean 1.234 or 1234`},
		{";", []string{"0.5", "1", "0,5"}, `f.csv:4: the score "0.5" has a point, but "0,5" has a comma`},
		{";", []string{"0,5", "1.234"}, `f.csv:3: the score "1.234" has a point, but "0,5" has a comma`},
		{";", []string{"0,5", "1.234,5"}, `f.csv:3: the score "1.234,5" is not`},
		{";", []string{"1,234,567"}, `f.csv:2: the score "1,234,567" is not`},
		{",", []string{"1", "0,5"}, "f.csv:3: expected 3 fields"},
	} {
		if _, err := readScores(c.separator, c.scores...); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.scores, err, c.want)
		}
	}
}

func TestGoldMayHaveADecimalComma(t *testing.T) {
	const file = "bag;relation;score;gold\nAnn | Rome;died;0,5;1,0\nAnn | Rome;born;0,25;0,0\n"
	if got, err := Read("f.csv", strings.NewReader(file), smallSet, Aliases{}); err != nil || len(got.Outputs) != 2 {
		t.Errorf("got %v, %v", got, err)
	}
}

// FuzzDecimals has strconv for an oracle: scores that are read have the values that they would have with a point.
func FuzzDecimals(f *testing.F) {
	f.Add("0,25", "1,250")
	f.Add("1.5", "-2,5e3")
	f.Fuzz(func(t *testing.T, a, b string) {
		isOdd := func(c rune) bool { return c <= ' ' || c > '~' || strings.ContainsRune(`";|`, c) }
		if strings.ContainsFunc(a+b, isOdd) || strings.HasSuffix(a, ",") || strings.HasSuffix(b, ",") {
			return // the table's reader takes these for its own marks, before any score is parsed
		}
		scores, err := readScores("\t", a, b)
		if err != nil {
			return
		}
		var want []float64
		for _, text := range []string{a, b} {
			score, err := strconv.ParseFloat(strings.ReplaceAll(text, ",", "."), 64)
			if err != nil || math.IsInf(score, 0) {
				t.Fatalf("%q is read as a score", text)
			}
			want = append(want, score)
		}
		if mixed := strings.Contains(a+b, ",") && strings.Contains(a+b, "."); mixed || !slices.Equal(scores, want) {
			t.Errorf("%q and %q are read as %v", a, b, scores)
		}
	})
}
