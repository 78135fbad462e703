package external

import (
	"context"
	"errors"
	"fmt"

	"repro/dataset"
	"repro/internal/job"
	"repro/metrics"
)

// Predictions is a file of scores for a test set.
type Predictions struct {
	// Name is the file's path as the spec has it.
	Path, Name string
	TestSet    job.TestSet `json:"-"`
}

// Run is a job.Model. It refuses a file that was made for another test set.
func (p Predictions) Run(_ context.Context, batch []job.Job, _ *dataset.Task, gold metrics.Gold) ([]job.Result, error) {
	promised := batch[0].External
	if batch[0].Kind != job.Fit {
		return nil, errors.New("a file of predictions cannot be cross-validated")
	}
	if promised.TestSet != "" && promised.TestSet != p.TestSet.Fingerprint {
		return nil, fmt.Errorf("%s is for the test set %s, but this one is %s", p.Name, promised.TestSet, p.TestSet.Fingerprint)
	}
	s, err := scoreFile{p.TestSet.Bags, p.TestSet.Relations, gold}.read(p.Path, p.Name)
	if err != nil {
		return nil, err
	}
	var lacking, negatives int
	for bag, named := range s.named {
		if !named {
			if lacking++; len(gold[bag]) == 0 {
				negatives++
			}
		}
	}
	// A system that never faced the NA bags cannot be wrong about them: the errata's mistake.
	if lacking > 0 && promised.TestSet == "" {
		return nil, fmt.Errorf("%s has no row for %d of the %d test bags, %d of them NA bags, so it may be for another test set. "+
			"Give each bag a row, with the relation NA if it has no output; or vouch that the system saw them all with test_set = %q",
			p.Name, lacking, len(s.named), negatives, p.TestSet.Fingerprint)
	}
	results := make([]job.Result, 1)
	return results, results[0].Score(s.outputs, gold)
}
