package runner

import (
	"path/filepath"
	"reflect"
	"testing"

	"repro/experiments"
	"repro/results"
)

func TestConcurrentJobsGiveTheResultsOfOneAtATime(t *testing.T) {
	spec, err := experiments.Load("demo", Models(), "dataset.synthetic={train_bags = 60, test_bags = 30, features = 60}", "cv.steps=10")
	if err != nil {
		t.Fatal(err)
	}
	var all []results.Metrics
	for _, jobs := range []int{1, 6} {
		store := results.Open(filepath.Join(t.TempDir(), "cache"), func(w string) { t.Error(w) })
		study, err := Run(t.Context(), spec, store, Options{Jobs: jobs})
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, study.Metrics())
		verified, err := Verify(t.Context(), spec, store, Options{Jobs: jobs}, 6)
		if err != nil || len(verified) != 6 || len(verified[0].Differences) > 0 {
			t.Errorf("verifying gives %v, %v", verified, err)
		}
	}
	if !reflect.DeepEqual(all[0], all[1]) || len(all[0].Cells) != len(spec.Cells) {
		t.Error("the metrics differ")
	}
}
