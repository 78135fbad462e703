package runner

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/job"
	"repro/metrics"
	"repro/runner/internal/models/external"
)

// externalCode stands for the external models among the names of the others.
const externalCode = "(external)"

// resolve returns the model of a cell, built in or brought by the spec.
func (s *source) resolve(described experiments.Model) (model, error) {
	e := described.External
	if e == nil {
		if m, ok := modelNamed(described.Name); ok {
			return m, nil
		}
		return model{}, fmt.Errorf("there is no model %q", described.Name)
	}
	m := model{Model: described, cost: 20, memory: matrixMemory(3, 3), brought: &job.External{Command: e.Command, TestSet: e.TestSet}}
	if e.Predictions != nil {
		found, err := s.checksum(e.Predictions.File)
		m.entry, m.cost, m.brought.Files = functionName(external.Predictions.Run), 0.1, []job.Setting{{Name: "the predictions", Value: found}}
		return m, err
	}
	dir, err := filepath.Abs(s.finder.SpecDir)
	if err == nil {
		command := external.Command{Args: e.Command, Deps: e.Deps, Dir: dir, Timeout: time.Duration(e.Timeout * float64(time.Second))}
		m.run, m.entry, m.command = command.Run, functionName(external.Command.Run), &command
		m.brought.Files, err = command.Files()
	}
	if err != nil {
		return m, fmt.Errorf("%s: models.%s: %w", s.spec.Path, m.Name, err)
	}
	return m, nil
}

// external completes what a job must know of a model that is not built in. Such
// a model sees more of the bags than their digests cover, such as their ids and texts.
func (m model) external(data *variant) *job.External {
	if m.brought == nil {
		return nil
	}
	e := *m.brought
	e.Data = hex.EncodeToString(data.read.key[:])
	return &e
}

// predictions is the job.Model of a file of predictions.
func (s *source) predictions(m model, testSet job.TestSet) job.Model {
	return func(ctx context.Context, batch []job.Job, task *dataset.Task, gold metrics.Gold) ([]job.Result, error) {
		file := m.External.Predictions.File
		found, err := s.finder.Fetch(ctx, file)
		if err != nil {
			return nil, err
		}
		results, err := external.Predictions{Path: found.Path, Name: file.Path, TestSet: testSet}.Run(ctx, batch, task, gold)
		if after, _ := s.finder.Find(file); err == nil && after.SHA256 != m.brought.Files[0].Value {
			err = errors.New(file.Path + " changed during the run; run again")
		}
		return results, err
	}
}
