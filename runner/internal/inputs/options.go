package inputs

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"repro/dataset"
	"repro/internal/job"
	"repro/internal/settings/param"
)

// Options lists how the files are read, by the keys under [dataset]. It is stored
// beside each result, so that `repro plan` can say what has changed. No key is made from it.
func (f *Files) Options(keep dataset.Negatives) (options []job.Setting) {
	add := func(name, value string) { options = append(options, job.Setting{Name: name, Value: value}) }
	source := f.Loader.Source()
	add("format", string(source.Format))
	add("holdout", param.Format(source.Holdout))
	add("negatives.train", keepOrDrop(keep.Train))
	add("negatives.test", keepOrDrop(keep.Test))
	add("relations", fmt.Sprintf("%q", source.Relations))
	add("shape", fmt.Sprint(source.Shape))
	add("encoding", source.Encoding)
	if j := source.Judgements; j != nil {
		add("judgements.relations", fmt.Sprintf("%q", j.Relations))
		add("judgements.depth", fmt.Sprint(j.Depth))
	}
	if source.Format == dataset.Synthetic {
		for _, field := range param.Fields(source.Generator) {
			add("synthetic."+field.Name, field.Default)
		}
	}
	if source.Format.HasRows() {
		for _, field := range param.Fields(source.Rows.Extractor) {
			add("features."+field.Name, field.Default)
		}
		add("na", fmt.Sprintf("%q", source.Rows.NA))
		add("separator", source.Rows.Separator)
		add("feature_separator", source.Rows.FeatureSeparator)
		if source.Rows.Unit != "" {
			add("unit", string(source.Rows.Unit))
		}
		if positions := source.Rows.Positions; positions != (dataset.Positions{}) {
			stated, _ := json.Marshal(positions) // texts and a number always have a form in JSON
			add("positions", string(stated))
		}
		if source.Rows.IgnoreIDs {
			add("ignore_ids", "true")
		}
		if sheets := sheetsOf(source); sheets != nil {
			add("sheet", fmt.Sprintf("%q", sheets))
		}
		for _, column := range source.Rows.Columns {
			add("columns."+string(column.Role), fmt.Sprintf("%q %d", column.Name, column.Place))
		}
	}
	return options
}

// sheetsOf lists the sheets that are named, file by file.
func sheetsOf(source dataset.Source) (sheets []string) {
	for _, input := range slices.Concat(source.Train, source.Dev, source.Test) {
		if sheet := cmp.Or(input.Sheet, source.Sheet); sheet != "" {
			sheets = append(sheets, sheet)
		}
	}
	return sheets
}

func keepOrDrop(keep bool) string {
	if keep {
		return "keep"
	}
	return "drop"
}
