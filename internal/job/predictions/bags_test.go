package predictions

import (
	"slices"
	"strings"
	"testing"

	"repro/dataset"
	"repro/internal/job"
	"repro/metrics"
)

// readSentences reads a file for four sentences. The first two have one pair, and the third has its names too.
func readSentences(file string) (Scores, error) {
	bag := func(id, head, tail, headName, tailName string) dataset.Bag {
		return dataset.Bag{ID: id, Head: head, Tail: tail, Sentences: []dataset.Sentence{{Head: headName, Tail: tailName}}}
	}
	bags := []dataset.Bag{
		bag("s1", "m1", "m2", "Ann", "Rome"),
		bag("s2", "m1", "m2", "Ann", "Rome"),
		bag("s3", "m3", "m2", "Ann", "Rome"),
		bag("s4", "m4", "m5", "Bo_Li", "Bern"),
	}
	set := job.TestSet{Bags: []string{"s1", "s2", "s3", "s4"}, Relations: []string{"born", "died"}}
	return Read("f", strings.NewReader(file), set, Aliases{Bags: bags, NA: []string{"Other"}})
}

func TestARowCanNameItsBagInManyWays(t *testing.T) {
	for file, bag := range map[string]int32{
		"bag,relation,score\ns2,died,1":                                   1,
		"id,relation,score\ns2,died,1":                                    1,
		"head,tail,relation,score\nm3,m2,died,1":                          2,
		"head_id,tail_id,relation,score\nm3,m2,died,1":                    2,
		"head,tail,head_id,tail_id,relation,score\nAnn,Rome,m3,m2,died,1": 2,
		"head,tail,relation,score\nBo Li,Bern,died,1":                     3,
		"id,head,tail,relation,score\ns2,Ann,Rome,died,1":                 1,
		"id,head,tail,relation,score\n7,Bo_Li,Bern,died,1":                3,
		"\ns2\tdied\r\ns1\tother\r\n":                                     1,
		"id,label\ns2,died":                                               1,
	} {
		got, err := readSentences(file)
		want := []metrics.Prediction{{Bag: bag, Relation: 1, Score: 1}}
		if err != nil || !slices.Equal(got.Outputs, want) || got.Answers == strings.Contains(file, "score") {
			t.Errorf("%q: got %+v, %v", file, got, err)
		}
	}
}

func TestReadNeverGuesses(t *testing.T) {
	for file, want := range map[string]string{
		"head,tail,relation,score\nAnn,Rome,died,1":       `f:2: "Ann | Rome" fits 3 test bags, such as "s1" and "s2"`,
		"head,tail,relation,score\nm1,m2,died,1":          `f:2: "m1 | m2" fits 2 test bags`,
		"id,head,tail,relation,score\ns4,Ann,Rome,died,1": `f:2: "Ann | Rome" fits 3 test bags`,
		"head,tail,relation,score\nBern,Bo Li,died,1":     `f:2: the bag "Bern | Bo Li" is not in the test set`,
		"bag,relation,prob\ns1,died,0.1":                  "f:1: expected the header",
		"bag,label,score\ns1,died,0.1":                    "f:1: expected the header",
		"bag\tscore\ns1\t0.1":                             "f:1: expected the header",
		"s1\tdied\t0.1":                                   "f:1: expected the header",
		"s1\tdied\ns2\tdied\t0.1":                         "f:2: expected 2 fields",
		"s1\tOther\ns1\tborn":                             "f:2: this bag has an answer already",
	} {
		if _, err := readSentences(file); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}
