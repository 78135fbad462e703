package external

import (
	"context"
	"errors"
	"fmt"
	"os"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/job/predictions"
	"repro/metrics"
)

// Predictions is a file of scores for a test set.
type Predictions struct {
	// Path is where the file was found, and Name is its path as the spec has it.
	Path, Name string
	TestSet    job.TestSet `json:"-"`
}

// Run is a job.Model. It refuses a file that was made for another test set.
func (p Predictions) Run(
	_ context.Context, batch []job.Job, _ *dataset.Task, gold metrics.Gold,
) ([]job.Result, error) {
	promised := batch[0].External
	if batch[0].Kind != job.Fit {
		return nil, errors.New("a file of predictions cannot be cross-validated")
	}
	if promised.TestSet != "" && promised.TestSet != p.TestSet.Fingerprint {
		return nil, fmt.Errorf("%s is for the test set %s, but this one is %s",
			p.Name, promised.TestSet, p.TestSet.Fingerprint)
	}
	testSet := job.TestSet{Bags: p.TestSet.Bags, Relations: p.TestSet.Relations, Gold: gold}
	scores, err := readScores(p.Path, p.Name, testSet)
	if err != nil {
		return nil, err
	}
	if promised.TestSet == "" {
		if err := p.checkEveryBagNamed(scores.Named, gold); err != nil {
			return nil, err
		}
	}
	results := make([]job.Result, 1)
	return results, results[0].Score(scores.Outputs, gold)
}

// checkEveryBagNamed guards against the mistake that the paper's errata
// corrects: a system that never faced the NA bags cannot be wrong about them.
func (p Predictions) checkEveryBagNamed(named []bool, gold metrics.Gold) error {
	var lacking, negatives int
	for bag, hasRow := range named {
		if hasRow {
			continue
		}
		lacking++
		if len(gold[bag]) == 0 {
			negatives++
		}
	}
	if lacking == 0 {
		return nil
	}
	return fmt.Errorf("%s has no row for %d of the %d test bags, %d of them NA bags, "+
		"so it may be for another test set. Give each bag a row, with the relation NA if it has no output; "+
		"or vouch that the system saw them all with test_set = %q",
		p.Name, lacking, len(named), negatives, p.TestSet.Fingerprint)
}

// readScores calls the file name in errors.
func readScores(path, name string, t job.TestSet) (predictions.Scores, error) {
	file, err := os.Open(path)
	if err != nil {
		return predictions.Scores{}, err
	}
	defer file.Close()
	return predictions.Read(name, file, t)
}
