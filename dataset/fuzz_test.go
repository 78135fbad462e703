package dataset

import (
	"bytes"
	"strings"
	"testing"
)

func fuzzReader(f *testing.F, format Format, seeds ...string) {
	for _, seed := range seeds {
		if detected, _, _ := Detect(strings.NewReader(seed)); detected != format {
			f.Errorf("%.20q is taken for %s", seed, detected)
		}
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _, _ = Detect(bytes.NewReader(data)) // it must not panic
		previewing := &reader{Source: Source{Format: format, Rows: Rows{Unit: BySentence}}, preview: new(Preview), unlabelled: true}
		if format.HasRows() {
			_ = previewing.parse("input", bytes.NewReader(data), nil) // nor must this
		}
		r, c := &reader{Source: Source{Format: format, Shape: matrixShape, Rows: defaultRows}}, new(Corpus)
		err := r.parse("input", bytes.NewReader(data), func(e Example) error {
			c.Train = append(c.Train, e)
			return nil
		})
		if err != nil {
			if !strings.HasPrefix(err.Error(), "input:") {
				t.Errorf("the error %q names no place", err)
			}
			return
		}
		checkSpans(t, c.Train)
		c.Features, c.Relations = r.features.names, r.relations.names
		if c.orderRelations(); len(c.Task(1).Train) != len(c.Train) {
			t.Error("the filter lost a bag")
		}
	})
}

func FuzzSVMBags(f *testing.F)     { fuzzReader(f, SVMBags, svmTrain, svmTest) }
func FuzzDenseMatrix(f *testing.F) { fuzzReader(f, DenseMatrix, matrixText) }
func FuzzUSchema(f *testing.F)     { fuzzReader(f, USchema, cellsText) }
func FuzzRiedel(f *testing.F)      { fuzzReader(f, Riedel, riedelFile()) }
func FuzzJSONL(f *testing.F)       { fuzzReader(f, JSONL, append(seedsOf(JSONL), jsonlText)...) }
func FuzzTable(f *testing.F)       { fuzzReader(f, Table, append(seedsOf(Table), tableText, thunlpText)...) }
func FuzzTagged(f *testing.F)      { fuzzReader(f, Tagged, taggedText) }

// seedsOf writes two sentences in each layout of a format.
func seedsOf(format Format) (seeds []string) {
	corpus := randomCorpus(1, 2)
	for i, l := range recordWriters {
		if format == JSONL {
			seeds = append(seeds, jsonContainers[i%len(jsonContainers)].write(l.records(corpus)))
		} else {
			seeds = append(seeds, writeCSV(l.records(corpus), ','))
		}
	}
	return seeds
}

func checkSpans(t *testing.T, examples []Example) {
	for _, e := range examples {
		for _, s := range e.Sentences {
			units := len(s.Tokens.List())
			if units == 0 {
				units = len([]rune(s.Text))
			}
			for _, at := range []Span{s.HeadAt, s.TailAt} {
				if at.From < 0 || at.From > at.To || at.To > units {
					t.Errorf("%v is no span of %+v", at, s)
				}
			}
		}
	}
}
