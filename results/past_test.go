package results

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"repro/experiments"
)

var fixtureModels = []experiments.Model{{Name: "drmc-b", Ranked: true}, {Name: "drmc-1", Ranked: true}, {Name: "logistic"}, {Name: "mintz"}}

// fixtureBundle holds the run of the fixture, as Export writes it.
func fixtureBundle(tb testing.TB) bundle {
	store := openFixture(tb)
	study, err := store.Study("", fixtureModels)
	check(tb, err)
	file, _, err := store.Export(study)
	check(tb, err)
	path := filepath.Join(tb.TempDir(), "a.results")
	check(tb, os.WriteFile(path, file, 0o600))
	b, err := readBundle(path)
	check(tb, err)
	return b
}

func TestABundleThatDoesNotFitTogetherIsRefused(t *testing.T) {
	fitOf := func(b bundle) *Result {
		for _, e := range b.entries {
			if e.Key == b.run.Manifest.Fits[0].Fit {
				return &e.Result
			}
		}
		panic("the fixture has no fit")
	}
	rename := func(b bundle, id string) {
		b.run.Manifest.Spec.Cells[0].ID = id
		b.run.Manifest.Fits[0].ID = id
	}
	const badName, unfit = "cannot be the name of a file", "do not fit together"
	for name, c := range map[string]struct {
		spoil func(bundle)
		want  string
	}{
		"name":            {func(b bundle) { b.run.Manifest.Spec.Name = "../up" }, badName},
		"id":              {func(b bundle) { rename(b, "../../up") }, badName},
		"bag":             {func(b bundle) { fitOf(b).Outputs[0].Bag = 1e6 }, unfit},
		"steps":           {func(b bundle) { fitOf(b).Steps = nil }, unfit},
		"relations":       {func(b bundle) { fitOf(b).Relations = nil }, unfit},
		"panel":           {func(b bundle) { b.run.Manifest.Spec.Panels = []experiments.Panel{{Cells: []int{9}}} }, unfit},
		"folds":           {func(b bundle) { b.run.Manifest.Spec.CV.Folds = 1e9 }, unfit},
		"cells":           {func(b bundle) { b.run.Parts[0].Cells = nil }, unfit},
		"fit":             {func(b bundle) { b.run.Manifest.Fits[0].Fit = Key{} }, "is missing"},
		"other fit":       {func(b bundle) { b.run.Manifest.Fits[1].Fit = b.run.Manifest.Fits[0].Fit }, unfit},
		"other parameter": {func(b bundle) { b.run.Manifest.Spec.Cells[1].Params[0].Value = "77" }, "do not lead to"},
	} {
		b := fixtureBundle(t)
		c.spoil(b)
		if _, err := b.study(nil, new(Origin)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with a wrong %s, got %v", name, err)
		}
	}
	if _, err := fixtureBundle(t).study(nil, new(Origin)); err != nil {
		t.Errorf("a bundle with its run needs no models, but got %v", err)
	}
}

func FuzzBundle(f *testing.F) {
	b := fixtureBundle(f)
	for _, run := range []*record{b.run, nil} {
		var content bytes.Buffer
		for _, e := range b.entries {
			encoded, err := encode(e.Key, e.Head, e.Result)
			check(f, err)
			check(f, json.NewEncoder(&content).Encode(bundled{Head: encoded.Head, Body: encoded.Body, Run: run}))
			run = nil
		}
		f.Add(content.Bytes())
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		b, err := decodeBundle(bytes.NewReader(content))
		if err != nil {
			return
		}
		study, err := b.study(fixtureModels, new(Origin))
		if err != nil {
			return
		}
		study.Warnings()
		if len(study.Metrics().Cells) != len(study.Manifest().Fits) {
			t.Error("the metrics and the manifest have other cells")
		}
	})
}
