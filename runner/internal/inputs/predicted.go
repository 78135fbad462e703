package inputs

import (
	"errors"
	"io/fs"
	"os"
	"slices"

	"repro/internal/files/datafile"
	"repro/internal/job/predictions"
)

// predictedLabels lists those of the spec's files of predictions, if it has no training split. A system
// may well output a relation that no test bag has, and the description of the data must have a name for it.
func (f *Files) predictedLabels() (labels []string) {
	if !f.spec.Dataset.TestOnly() {
		return nil
	}
	seen := make(map[datafile.File]bool)
	for _, cell := range f.spec.Cells {
		if e := cell.Model.External; e != nil && e.Predictions != nil && !seen[e.Predictions.File] {
			seen[e.Predictions.File] = true
			labels = append(labels, f.labelsIn(e.Predictions.File)...)
		}
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}

// labelsIn has no error, since the file's own job reports a file that cannot be read.
func (f *Files) labelsIn(file datafile.File) []string {
	found, err := f.finder.Find(file)
	if errors.Is(err, fs.ErrNotExist) && file.URL != "" {
		_, _ = f.missing(file) // this downloads it, if the command may
		found, err = f.finder.Find(file)
	}
	if err != nil {
		return nil
	}
	opened, err := os.Open(found.Path)
	if err != nil {
		return nil
	}
	defer opened.Close()
	return predictions.Relations(opened)
}
