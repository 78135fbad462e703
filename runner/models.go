package runner

import (
	"fmt"
	"slices"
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
			Probabilities:   m.Probabilities,
			Random:          m.Random,
			NeedsEntities:   m.NeedsEntities,
			Inductive:       m.Inductive,
			NotExportable:   m.NotExportable,
			StarterMentions: m.StarterMentions,
			StarterTheta:    m.StarterTheta,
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
	// predictions has the checksum of a file of predictions, as keys have it.
	predictions []job.Setting
	// command is set if the model is one, and projects has what its cells depend on.
	command  *external.Command
	projects []*project
}

// resolve finds the code of a model, built in or brought by the spec.
func (p *plan) resolve(described experiments.Model) (*model, error) {
	if i := slices.IndexFunc(p.models, func(m *model) bool { return m.Name == described.Name }); i >= 0 {
		return p.models[i], nil
	}
	m := &model{Model: described}
	p.models = append(p.models, m)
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

// resolveExternal sets up a command, or hashes a file of predictions.
func (p *plan) resolveExternal(m *model) error {
	e := m.External
	// Planning needs only the method's name. An executor makes the one that runs.
	m.method = external.Model{}.Method(job.TestSet{})
	if e.Predictions == nil {
		timeout := time.Duration(e.Timeout * float64(time.Second))
		m.command = &external.Command{Args: e.Command, Dir: p.spec.Folder(), Timeout: timeout}
		m.cost = models.CommandCost
		return nil
	}
	checksum, err := p.files.Add(e.Predictions.File)
	m.predictions = []job.Setting{{Name: "the predictions", Value: checksum}}
	m.cost = models.PredictionsCost
	return err
}
