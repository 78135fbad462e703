package external

import (
	"context"
	"errors"
	"fmt"
	"os"

	"repro/dataset"
	"repro/internal/files/textfile"
	"repro/internal/job"
	"repro/internal/job/predictions"
	"repro/internal/text/suggest"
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
	_ context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold,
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
	scores, err := readScores(p.Path, p.Name, testSet, task, promised.Columns)
	if err != nil {
		return nil, err
	}
	if promised.TestSet == "" {
		if err := p.checkEveryBagNamed(batch[0].Model, scores.Named, gold); err != nil {
			return nil, err
		}
	}
	if len(task.Train) == 0 {
		if err := p.checkRelations(scores.Outputs, task.Relations); err != nil {
			return nil, err
		}
	}
	result, err := scores.Result(gold)
	return []job.Result{result}, err
}

// checkRelations is for a data set without a training split, where a file may output relations that no test bag has.
// Those are numbered after the gold file's. They are simply wrong, unless the file seems to spell relations otherwise:
// most of its relations are such, and it lacks half of the gold file's or more.
func (p Predictions) checkRelations(outputs []metrics.Prediction, inGold []string) error {
	isOutput := make([]bool, len(p.TestSet.Relations))
	for _, output := range outputs {
		isOutput[output.Relation] = true
	}
	var shared, foreign []string
	for relation, name := range p.TestSet.Relations {
		switch {
		case !isOutput[relation]:
		case relation < len(inGold):
			shared = append(shared, name)
		default:
			foreign = append(foreign, name)
		}
	}
	if len(foreign) <= len(shared) || 2*len(shared) > len(inGold) {
		return nil
	}
	return fmt.Errorf("%s: %d of its %d relations are not in the gold file, such as %s, where the nearest is %s. "+
		"Spell the relations as the gold file does; dataset.na can name a label that means no relation",
		p.Name, len(foreign), len(foreign)+len(shared),
		textfile.Excerpt(foreign[0]), textfile.Excerpt(suggest.Nearest(foreign[0], inGold)))
}

// checkEveryBagNamed guards against the mistake that the paper's errata
// corrects: a system that never faced the NA bags cannot be wrong about them.
func (p Predictions) checkEveryBagNamed(model string, named []bool, gold metrics.Gold) error {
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
		"or vouch that the system saw them all with models.%s.test_set = %q",
		p.Name, lacking, len(named), negatives, model, p.TestSet.Fingerprint)
}

// readScores calls the file name in errors.
func readScores(path, name string, t job.TestSet, task *dataset.Task, columns job.Columns) (predictions.Scores, error) {
	file, err := os.Open(path)
	if err != nil {
		return predictions.Scores{}, err
	}
	defer file.Close()
	return predictions.Read(name, file, t, predictions.Aliases{Bags: task.Test, NA: task.NA, Columns: columns})
}
