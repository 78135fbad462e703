package runner

import (
	"context"
	"errors"
	"fmt"

	"repro/experiments"
	"repro/internal/job/modelfile"
	"repro/internal/machine"
	"repro/internal/text/suggest"
	"repro/results"
)

// Export returns the file of a cell's model, which package model reads. It
// computes what the cell lacks, as Run does, and then fits the model once more.
func Export(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options, id string) ([]byte, error) {
	var ids []string
	for _, part := range spec.Studies() {
		for _, cell := range part.Cells {
			if ids = append(ids, cell.ID); cell.ID == id {
				alone := *part
				alone.Cells, alone.Panels, alone.Claims = []experiments.Cell{cell}, nil, nil
				return export(ctx, &alone, store, opts.withDefaults())
			}
		}
	}
	const mostListed = 40
	if len(ids) > mostListed {
		return nil, fmt.Errorf("%s has no cell %q; did you mean %q?", spec.Name, id, suggest.Nearest(id, ids))
	}
	return nil, suggest.Unknown("cell", id, ids)
}

func export(ctx context.Context, spec *experiments.Spec, store *results.Store, opts Options) ([]byte, error) {
	cell := spec.Cells[0]
	if m, _ := modelNamed(cell.Model.Name); cell.Model.External != nil {
		return nil, fmt.Errorf("%s cannot be exported: repro has only its scores, and not the model behind them", cell.Model.Name)
	} else if cell.Model.Name == "n" {
		return nil, errors.New("n cannot be exported: it is trained with the test pairs in its matrix, and its scores order pairs within one relation only, so they do not choose a relation for a new pair")
	} else if m.fit == nil {
		return nil, fmt.Errorf("%s cannot score unseen pairs: it learns a vector for each pair of its matrix, and a new pair has none", m.Name)
	}
	p, err := runPlan(ctx, spec, store, opts)
	if err != nil {
		return nil, err
	}
	c := p.cells[0]
	if err := errors.Join(p.failures(), p.load(ctx, c.data)); err != nil {
		return nil, err
	}
	task := c.data.corpus.Task(c.fit.Job)
	fitted, err := c.model.fit(ctx, c.fit.Job, task)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrJobFailed, err)
	}
	d, key := spec.Dataset, c.fit.key
	keyText, _ := key.MarshalText() // it cannot fail
	return modelfile.Encode(&modelfile.File{
		Origin: modelfile.Origin{
			Spec: spec.Name, Cell: cell.ID, Model: cell.Model.Name, Params: c.fit.Params, Theta: cell.Theta, Rank: c.fit.Rank, Seed: spec.Seed,
			Format: d.Format, Data: dataOf(p.source.files), Key: string(keyText), Version: machine.Version(), Arithmetic: machine.Arithmetic(),
		},
		Relations: task.Relations, Features: task.FeatureNames, Rows: d.Rows, Shape: d.Shape,
		Logits: cell.Model.Logits, KnownShare: c.data.corpus.KnownShare(task), Model: fitted,
	})
}

func dataOf(files []results.File) (data []modelfile.DataFile) {
	for _, f := range files {
		data = append(data, modelfile.DataFile(f))
	}
	return data
}
