package predictions

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"repro/internal/job"
	"repro/metrics"
)

// pieces are few, so that many names differ only by their spaces, line breaks or normal form.
var pieces = []string{
	"a", "NA", `"`, `""`, "'", "\t", "\n", "\r", "\r\n", " ", "\u00a0", ",", ";", " | ",
	"\u00e9", "e\u0301", "\ufeff", "\x00", "\xff", header,
}

func randomNames(rng *rand.Rand, count int) (names []string) {
	for len(names) < count {
		name := ""
		for range rng.IntN(4) {
			name += pieces[rng.IntN(len(pieces))]
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func TestDecodeReadsBackWhatEncodeWrites(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		set := job.TestSet{Bags: randomNames(rng, 1+rng.IntN(40)), Relations: randomNames(rng, 1+rng.IntN(12))}
		set.Gold = make(metrics.Gold, len(set.Bags))
		var outputs []metrics.Prediction
		for _, p := range metrics.Cells(make([]float64, len(set.Bags)*len(set.Relations)), len(set.Relations)) {
			if rng.IntN(4) == 0 {
				set.Gold[p.Bag] = append(set.Gold[p.Bag], p.Relation)
			}
			scores := []float64{0, 1, rng.NormFloat64(), math.SmallestNonzeroFloat64, -math.MaxFloat64}
			p.Score = scores[rng.IntN(len(scores))]
			if rng.IntN(3) > 0 {
				outputs = append(outputs, p)
			}
		}
		logits := trial%2 == 0
		want := Sorted(outputs)
		for i, p := range want {
			want[i].Score = Shown(p.Score, logits)
		}
		got, err := Decode("f.tsv", bytes.NewReader(Encode(outputs, set, logits)), set)
		if err != nil || !slices.Equal(got.Outputs, want) {
			t.Fatalf("trial %d, bags %q, relations %q: got %v, %v", trial, set.Bags, set.Relations, got, err)
		}
	}
}

var smallSet = job.TestSet{
	Bags:      []string{"Ren\u00e9 | Oslo", "Ann | Rome", "Bo | Bern"},
	Relations: []string{"born", "died"},
	Gold:      metrics.Gold{{0}, {1}, nil},
}

func TestReadTakesAFileAsPeopleSaveIt(t *testing.T) {
	const file = "\ufeffMy scores\r\nScore;Head;Tail;Relation;Gold\r\n" +
		"0.5; Ann ;Rome;died;1.0\r\n\r\n1;Rene\u0301;Oslo;\"died\";False\r\n;Bo;Bern;NA;\r\n"
	got, err := Read("f.csv", strings.NewReader(file), smallSet, Aliases{})
	want := []metrics.Prediction{{Bag: 0, Relation: 1, Score: 1}, {Bag: 1, Relation: 1, Score: 0.5}}
	if err != nil || !slices.Equal(got.Outputs, want) || slices.Contains(got.Named, false) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestReadKeepsTheScoresForNA(t *testing.T) {
	const file = "bag\trelation\tscore\nBo | Bern\tNA\t0.25\nBo | Bern\tno_relation\t0.5\n" +
		"Ann | Rome\tNA\t-\nRen\u00e9 | Oslo\tNA\t-2\n"
	got, err := Read("f.tsv", strings.NewReader(file), smallSet, Aliases{})
	want := []metrics.Prediction{{Bag: 0, Score: -2}, {Bag: 2, Score: 0.5}}
	if err != nil || !slices.Equal(got.NA, want) || len(got.Outputs) > 0 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBothEntriesRefuseABadRowAtItsLine(t *testing.T) {
	for row, want := range map[string]string{
		"Cy | Bonn\tborn\t1\t0":   `the bag "Cy | Bonn" is not in the test set`,
		"Bo | Bern\tlived\t1\t0":  `the relation "lived" is unknown`,
		"Bo | Bern\tborn\t1\t0":   "have a score already",
		"Bo | Bern\tdied\tNaN\t0": "is not a finite number",
		"Bo | Bern\tdied":         "fields",
		"\"Bo | Bern\tdied":       "is not closed",
	} {
		file := header + "\r\nBo | Bern\tborn\t0.5\t0\r\n" + row
		_, errRead := Read("f.tsv", strings.NewReader(file), smallSet, Aliases{})
		_, errDecode := Decode("f.tsv", strings.NewReader(file), smallSet)
		for _, err := range []error{errRead, errDecode} {
			if err == nil || !strings.HasPrefix(err.Error(), "f.tsv:3: ") || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", row, err, want)
			}
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	const bags, relations = 2000, 50
	set := job.TestSet{Gold: make(metrics.Gold, bags)}
	for i := range bags {
		set.Bags = append(set.Bags, "head | tail "+strconv.Itoa(i))
	}
	for i := range relations {
		set.Relations = append(set.Relations, "/some/relation"+strconv.Itoa(i))
	}
	rng := rand.New(rand.NewPCG(2, 2))
	scores := make([]float64, bags*relations)
	for i := range scores {
		scores[i] = rng.Float64()
	}
	file := Encode(metrics.Cells(scores, relations), set, false)
	for b.Loop() {
		if _, err := Decode("f.tsv", bytes.NewReader(file), set); err != nil {
			b.Fatal(err)
		}
	}
}
