package model_test

import (
	"fmt"
	"log"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"repro/dataset"
	"repro/internal/files/sealed"
	"repro/internal/job/modelfile"
	"repro/model"
)

// Score a bag of two mentions. The model here was trained on synthetic data.
func Example() {
	m, err := model.Open("testdata/format1-logistic.model")
	if err != nil {
		log.Fatal(err)
	}
	m.Top, m.Explain = 1, 1
	for _, p := range m.Predict([]string{"word0", "pattern2-0"}, []string{"pattern2-1", "word1"}) {
		fmt.Printf("%s %.2f, above all for %s\n", p.Relation, p.Score, p.Features[0].Name)
	}
	// Output: /synthetic/relation2 0.78, above all for pattern2-0
}

// The files were exported from testdata/format1.toml, one for each rule. They may
// never be made anew: later releases must open these bytes, and give these scores.
func TestFormat1OpensWhole(t *testing.T) {
	for name, want := range map[string]float64{
		"drmc-1": 0.6000837091738572, "multir": 34326, "miml": 0.9844330113031786, "logistic": 0.7844371919159322,
	} {
		m, err := model.Open("testdata/format1-" + name + ".model")
		if err != nil {
			t.Fatal(err)
		}
		best := m.Predict([]string{"word0", "pattern2-0", "pattern2-0", "new"}, []string{"pattern2-1", "word1"})[0]
		if best.Relation != "/synthetic/relation2" || math.Abs(best.Score-want) > 1e-12 || !strings.HasPrefix(m.String(), name+"_theta1") {
			t.Errorf("%s gives %+v", m, best)
		}
	}
}

// The first release exported the model from four invented rows of a table with tags.
func TestAnOlderModelWarnsOfWhatIsNowReadOtherwise(t *testing.T) {
	const openNRE = `{"text": "Ann saw Oslo", "h": {"name": "Ann", "pos": [0, %d]}, "t": {"name": "Oslo", "pos": [8, %d]}}`
	m, err := model.Open("testdata/format1-tagged.model")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"h,t,text\nAnn,Oslo,<e1>Ann</e1> saw <e2>Oslo</e2>":   true,
		"h,t,text,h_start,t_start\nAnn,Oslo,Ann saw Oslo,0,8": true,
		fmt.Sprintf(openNRE, 2, 11):                           true,
		fmt.Sprintf(openNRE, 3, 12):                           false,
		"h,t,text\nAnn,Oslo,Ann saw Oslo":                     false,
	} {
		warnings, err := m.Scan("new", strings.NewReader(text), m.Source(), func(string, []model.Prediction) error { return nil })
		if err != nil || strings.Contains(fmt.Sprint(warnings), "export the model again") != want {
			t.Errorf("%s gives %q, %v", text, warnings, err)
		}
	}
}

func FuzzOpen(f *testing.F) {
	kind := sealed.Kind{Name: "model", Version: 1}
	paths, _ := filepath.Glob("testdata/*.model")
	for _, path := range paths {
		content, err := kind.Read(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(content)
	}
	f.Fuzz(func(_ *testing.T, content []byte) {
		if file, err := modelfile.Decode("input", kind.Seal(content)); err == nil { // then scoring must not panic
			bag := dataset.Bag{Mentions: []dataset.Mention{dataset.NewScanner(file.Features).Mention(file.Features)}}
			scorer := file.Model.Scorer()
			for _, p := range scorer.Append(nil, 0, bag) {
				scorer.Explain(bag, p.Relation, 3)
			}
		}
	})
}
