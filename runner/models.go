package runner

import (
	"fmt"
	"path/filepath"
	"time"

	"repro/experiments"
	"repro/internal/job"
	"repro/results"
	"repro/runner/internal/codehash"
	"repro/runner/internal/executor"
	"repro/runner/internal/models"
	"repro/runner/internal/models/external"
)

// Models lists the models that a spec can name.
func Models() []experiments.Model {
	var list []experiments.Model
	for place, m := range models.All {
		list = append(list, experiments.Model{
			Name:            m.Name,
			Label:           m.Label,
			Doc:             m.Doc,
			Params:          m.Params,
			Ranked:          m.Ranked,
			WinnersOnly:     m.WinnersOnly,
			Logits:          m.Logits,
			NeedsEntities:   m.NeedsEntities,
			Inductive:       m.Inductive,
			NotExportable:   m.NotExportable,
			StarterMentions: m.StarterMentions,
			Style:           place,
		})
	}
	return list
}

// Current reports whether a stored result was made by the code of this binary, and so can still be used.
func Current(h results.Head) bool { return h.Job == nil || executor.Current(*h.Job) }

// model is a spec's model, with what its jobs need.
type model struct {
	experiments.Model
	method job.Method
	cost   models.Cost
	// code has the hashes of the packages behind the method.
	code []job.Setting
	// For a model that the spec brings, covered is what its keys cover. If it is a command, command is set too.
	covered *job.External
	command *external.Command
}

// resolve finds the code of a model, built in or brought by the spec.
func (p *plan) resolve(described experiments.Model) (*model, error) {
	m := &model{Model: described}
	if described.External == nil {
		builtIn, ok := models.Named(described.Name)
		if !ok {
			return nil, fmt.Errorf("there is no model %q", described.Name)
		}
		m.method = builtIn.Method
		m.cost = builtIn.Cost
	} else if err := p.resolveExternal(m); err != nil {
		return nil, err
	}
	code, err := codehash.Of(m.method.Entry())
	m.code = code
	return m, err
}

// resolveExternal hashes the files of a command, or the file of predictions.
func (p *plan) resolveExternal(m *model) error {
	e := m.External
	// Planning needs only the method's name. An executor makes the one that runs.
	m.method = external.Model{}.Method(job.TestSet{})
	m.covered = &job.External{Command: e.Command, TestSet: e.TestSet}
	if e.Predictions != nil {
		checksum, err := p.files.Add(e.Predictions.File)
		m.cost = models.PredictionsCost
		m.covered.Files = []job.Setting{{Name: "the predictions", Value: checksum}}
		return err
	}
	dir, err := filepath.Abs(filepath.Dir(p.spec.Path))
	if err != nil {
		return err
	}
	m.cost = models.CommandCost
	m.command = &external.Command{
		Args: e.Command, Deps: e.Deps, Dir: dir, Timeout: time.Duration(e.Timeout * float64(time.Second)),
	}
	m.covered.Files, err = m.command.Files()
	if err != nil {
		return fmt.Errorf("%s: models.%s: %w", p.spec.Path, m.Name, err)
	}
	return nil
}
