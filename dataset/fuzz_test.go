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
func FuzzJSONL(f *testing.F)       { fuzzReader(f, JSONL, jsonlText) }
func FuzzTable(f *testing.F)       { fuzzReader(f, Table, tableText, thunlpText) }
