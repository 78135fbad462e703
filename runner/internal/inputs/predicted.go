package inputs

import (
	"errors"
	"io/fs"
	"os"
	"slices"

	"repro/internal/files/datafile"
	"repro/internal/job"
	"repro/internal/job/predictions"
)

// predictedLabels lists those that the spec's files of predictions may have beside the data set's, which its
// description must have a name for. The spec names them. Without a training split, they are all that the files have:
// a system may well output a relation that no test bag has.
func (f *Files) predictedLabels() (labels []string) {
	seen := make(map[string]bool)
	for _, cell := range f.spec.Cells {
		e := cell.Model.External
		if e == nil || e.Predictions == nil || seen[cell.Model.Name] {
			continue
		}
		seen[cell.Model.Name] = true
		labels = append(labels, e.OtherRelations...)
		if f.spec.Dataset.TestOnly() {
			labels = append(labels, f.labelsIn(e.Predictions.File, e.Columns)...)
		}
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}

// labelsIn has no error, since the file's own job reports a file that cannot be read.
func (f *Files) labelsIn(file datafile.File, columns job.Columns) []string {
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
	return predictions.Relations(opened, columns)
}
