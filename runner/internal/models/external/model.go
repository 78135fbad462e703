package external

import (
	"context"

	"repro/dataset"
	"repro/internal/job"
	"repro/metrics"
)

// Model says where the model that a spec brings is found. Just one of its fields is set.
type Model struct {
	Command     *Command     `json:"command,omitempty"`
	Predictions *Predictions `json:"predictions,omitempty"`
}

// Placed returns the model with the folder and the environment for one job, if it is a command.
func (m Model) Placed(folder string, env []string) Model {
	if m.Command == nil {
		return m
	}
	command := *m.Command
	command.Folder = folder
	command.Env = env
	return Model{Command: &command}
}

// Method returns the model's code, for jobs on a test set.
func (m Model) Method(testSet job.TestSet) job.Method {
	return job.NewMethod(onTestSet{Model: m, testSet: testSet}.run, nil)
}

type onTestSet struct {
	Model
	testSet job.TestSet
}

// run takes what the key covers from the job, so that the key describes what has run.
func (m onTestSet) run(
	ctx context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold,
) ([]job.Result, error) {
	covered := batch[0].External
	if m.Command != nil {
		command := *m.Command
		command.Args = covered.Command
		return command.Run(ctx, batch, task, gold)
	}
	file := *m.Predictions
	file.TestSet = m.testSet
	results, err := file.Run(ctx, batch, task, gold)
	if err != nil {
		return nil, err
	}
	return results, job.CheckUnchanged(file.Path, covered.Files[0].Value)
}

// WriteInputs writes the files that a command would get for a job into a folder.
func WriteInputs(dir string, j job.Job, corpus *job.Corpus) error {
	return writeInputs(dir, j, corpus.Task(j))
}
