package experiments

import (
	"slices"

	"repro/dataset"
)

// TestOnly reports whether the data set has no training split, which suits only files of predictions.
func (d Dataset) TestOnly() bool { return len(d.Train) == 0 && len(d.Test) > 0 }

// checkTestOnly refuses what needs a training split, if the data set has none.
func (p parser) checkTestOnly() {
	if !p.Dataset.TestOnly() {
		return
	}
	learns := func(c Cell) bool { return c.Model.External == nil || c.Model.External.Predictions == nil }
	changesTraining := func(c Cell) bool { return c.Theta != 1 || c.Condition != dataset.Condition{} }
	if i := slices.IndexFunc(p.Cells, learns); i >= 0 {
		p.root.Get("dataset").Errorf("%s needs the training files, as dataset.train; "+
			"only files of predictions can do without", p.Cells[i].Model.Name)
	} else if len(p.Dataset.Dev) > 0 {
		p.root.Get("dataset").Errorf("a dev split serves models that train, and there is no dataset.train; leave it out")
	} else if slices.ContainsFunc(p.Cells, changesTraining) {
		p.root.Get("grid").Errorf("theta, train_share and labels_removed act on the training bags, " +
			"and there is no dataset.train; leave them out")
	}
}
