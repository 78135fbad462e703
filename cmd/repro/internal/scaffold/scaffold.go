// Package scaffold writes a first spec for a user's data files.
package scaffold

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/BurntSushi/toml"

	"repro/dataset"
	"repro/experiments"
	"repro/internal/files/datafile"
	"repro/internal/settings/bareword"
	"repro/metrics"
	"repro/results"
	"repro/runner"
)

//go:embed spec.toml.tmpl
var specTemplate string

// draft is what the template shows.
type draft struct {
	File, Name, Format string
	Holdout            float64
	HasDev             bool
	Settings           []string
	Inputs             []input
	Theta, Features    int
	Rank               string
	AtLowTheta         []include
	Models, Slower     []string
	Claim              claim
	// Metrics is set if the usual columns do not suit the data.
	Metrics []string
}

// include is a cell beside the grid.
type include struct {
	Model string
	Theta int
}

type input struct{ Split, Path, SHA256 string }

// Spec returns the text of a spec that will be saved at path, for the files TRAIN,
// TRAIN TEST or TRAIN DEV TEST. It reads them, so that the spec runs as it is.
// Settings are assignments to keys under dataset, as for --set. What it understood of the files
// goes to out, even if they then prove too small to learn from.
func Spec(ctx context.Context, path string, files, settings []string, out io.Writer) ([]byte, error) {
	d := draft{
		File: strings.Join(strings.Fields(filepath.Base(path)), " "), // on one line, as it stands in a comment
		Name: experiments.NameOf(path),
	}
	d.start(runner.Models())
	if err := d.addSettings(settings); err != nil {
		return nil, err
	}
	if err := d.addFiles(path, files); err != nil {
		return nil, err
	}
	spec, err := d.parse(path)
	if err != nil {
		return nil, err
	}
	understood, err := d.understand(spec.Dataset, files)
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(out, understood); err != nil {
		return nil, err
	}
	spec, err = d.parse(path)
	if err != nil {
		return nil, err
	}
	study, err := runner.Describe(ctx, spec, runner.Options{}, "")
	if err != nil {
		return nil, fmt.Errorf("reading it as %s: %w", d.Format, err)
	}
	if _, err := io.WriteString(out, d.fit(study.Sets()[0], runner.Models())); err != nil {
		return nil, err
	}
	if spec.Dataset.Rows.Unit == dataset.BySentence {
		d.Metrics = sentenceMetrics(study.Sets()[0])
	}
	return d.render()
}

// sentenceMetrics names those that papers report for data which is scored by sentence, the main one first.
func sentenceMetrics(data *results.Data) (names []string) {
	// Whether a metric is defined does not depend on the outputs, so none are needed.
	scoring := metrics.Scoring{Relations: data.TestSet.Relations, BySentence: true}
	defined := scoring.Complete(metrics.Summary{}, nil, data.TestSet.Gold)
	for _, m := range []metrics.Metric{metrics.SemEvalF1, metrics.MicroF1, metrics.MacroF1} {
		if _, ok := defined.Get(m); ok {
			names = append(names, m.String())
		}
	}
	return append(names, metrics.AP.String())
}

// parse returns the spec as the draft has it so far.
func (d *draft) parse(path string) (*experiments.Spec, error) {
	text, err := d.render()
	if err != nil {
		return nil, err
	}
	return experiments.Parse(path, bytes.NewReader(text), runner.Models())
}

// ownKeys are the keys under dataset that the template writes itself.
var ownKeys = []string{"train", "dev", "test", "negatives", "holdout"}

func (d *draft) addSettings(settings []string) error {
	for _, setting := range settings {
		dotted, text, _ := strings.Cut(setting, "=")
		dotted = strings.TrimSpace(dotted)
		key, ok := strings.CutPrefix(dotted, "dataset.")
		if !ok || slices.Contains(ownKeys, key) {
			return fmt.Errorf("--set %s: init takes only the keys that say how to read the files, "+
				"such as dataset.format and dataset.columns; edit the spec for the others", setting)
		}
		value, inTOML, err := readValue(dotted, text)
		if err != nil {
			return fmt.Errorf("--set %s: the value is not TOML: %w; %s", setting, err, bareword.Hint)
		}
		if key == "format" {
			d.Format = fmt.Sprint(value)
		} else {
			d.Settings = append(d.Settings, key+" = "+inTOML)
		}
	}
	return nil
}

// readValue returns the value of a setting, and the way to write it in a spec.
func readValue(key, text string) (value any, inTOML string, err error) {
	var parsed struct{ Value any }
	_, err = toml.Decode("value = "+text, &parsed)
	if err == nil {
		return parsed.Value, text, nil
	}
	if word, ok := bareword.Parse(key, text); ok {
		return word, quote(word), nil
	}
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		err = errors.New(syntax.Message) // without its line, which is in no file
	}
	return nil, "", err
}

// addFiles takes a training file, perhaps a test file, and perhaps a dev file between them.
func (d *draft) addFiles(specPath string, files []string) error {
	const holdoutShare = 0.3
	splits := []string{"train", "test"}
	if len(files) > len(splits) {
		splits = []string{"train", "dev", "test"}
		d.HasDev = true
	}
	dir, err := filepath.Abs(filepath.Dir(specPath))
	if err != nil {
		return err
	}
	format, err := formatOf(dataset.Format(d.Format), files)
	if err != nil {
		return err
	}
	d.Format = string(format)
	for i, file := range files {
		in, err := newInput(splits[i], file, dir)
		if err != nil {
			return err
		}
		d.Inputs = append(d.Inputs, in)
	}
	if len(files) == 1 && format.Takes("holdout") {
		d.Holdout = holdoutShare
	}
	return nil
}

// newInput pins a file. Its path is relative if it lies in the spec's folder, so that the two can move together.
func newInput(split, file, specDir string) (input, error) {
	path, err := filepath.Abs(file)
	if err != nil {
		return input{}, err
	}
	found, err := datafile.Finder{}.Find(datafile.File{Path: path})
	if err != nil {
		return input{}, err
	}
	if relative, err := filepath.Rel(specDir, path); err == nil && filepath.IsLocal(relative) {
		path = relative
	}
	return input{Split: split, Path: filepath.ToSlash(path), SHA256: found.SHA256}, nil
}

// formatOf detects the format of the files, which must all have the same, unless it is stated.
func formatOf(stated dataset.Format, files []string) (dataset.Format, error) {
	if stated != "" {
		return stated, nil
	}
	formats := make([]dataset.Format, len(files))
	for i, file := range files {
		format, err := detect(file)
		if err != nil {
			return "", err
		}
		formats[i] = format
	}
	other := slices.IndexFunc(formats, func(f dataset.Format) bool { return f != formats[0] })
	if other < 0 {
		return formats[0], nil
	}
	err := fmt.Errorf("%s looks like %s, but %s like %s; both must have one format, "+
		"which --set dataset.format=… can name", files[0], formats[0], files[other], formats[other])
	// A table is the guess of last resort, so such a file may rather be empty or damaged.
	if table := slices.Index(formats, dataset.Table); table >= 0 {
		_, cause := dataset.Inspect(dataset.Source{Format: dataset.Table}, dataset.Input{Path: files[table]})
		err = errors.Join(cause, err)
	}
	return "", err
}

func detect(path string) (dataset.Format, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	format, _, err := dataset.Detect(file)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return format, nil
}

func (d *draft) render() ([]byte, error) {
	t, err := template.New("spec").Funcs(template.FuncMap{"quote": quote}).Parse(specTemplate)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = t.Execute(&text, d)
	return text.Bytes(), err
}

func quote(s string) string {
	text, _ := toml.Marshal(map[string]string{"s": s}) // a string always has a form in TOML
	return strings.TrimSpace(strings.TrimPrefix(string(text), "s = "))
}
