package scaffold

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"repro/dataset"
	"repro/experiments"
	"repro/runner"
)

// Scoring returns the spec that scores files of predictions against a gold file, which it reads as Spec would.
// Settings are assignments to any keys, as for --set. What it understood of the gold file goes to out.
func Scoring(gold string, files, settings []string, out io.Writer) (*experiments.Spec, error) {
	for _, file := range append([]string{gold}, files...) {
		if err := checkFile(file); err != nil {
			return nil, err
		}
	}
	stated, err := experiments.Reading(dataset.Source{}, settingsOf("dataset.format", settings)...)
	if err != nil {
		return nil, err
	}
	format, err := formatOf(stated.Format, []string{gold})
	if err != nil {
		return nil, err
	}
	if !format.Takes("test") {
		return nil, fmt.Errorf("%s has the format %s, which has no test file of its own; "+
			"name the predictions in a spec instead", gold, format)
	}
	draft := newScoringSpec(gold, format, files)
	// The other settings wait until the unit is known, as a metric may need that.
	spec, err := draft.parse(settingsOf("dataset", settings))
	if err != nil {
		return nil, err
	}
	naStated := len(settingsOf("dataset.na", settings)) > 0
	found, err := inspect(spec.Dataset, []string{gold}, naStated)
	if err != nil {
		return nil, fmt.Errorf("the gold file, which comes first: %w", err)
	}
	lines := found.accounts
	if !naStated && found.likelyNA != nil {
		draft.Dataset.NA = found.likelyNA
		lines = append(lines, fmt.Sprintf("%s is taken to mean no relation. "+
			"If it is a real relation, add --set 'dataset.not_na=[%[1]s]'.", quoteAll(found.likelyNA)))
	}
	if spec.Dataset.Rows.Unit == "" && found.bySentence {
		draft.Dataset.Unit = dataset.BySentence
		lines = append(lines, "Each row is scored on its own, as is usual for this layout. "+
			"With --set dataset.unit=pair, the rows of an entity pair are one bag.")
	}
	if _, err := io.WriteString(out, strings.Join(lines, "\n")+"\n\n"); err != nil {
		return nil, err
	}
	return draft.parse(settings)
}

// checkFile refuses what a spec cannot name, and a pipe, which the first of several readings would use up.
func checkFile(path string) error {
	if !utf8.ValidString(path) {
		return fmt.Errorf("the name %q is not UTF-8; rename the file", path)
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is a folder or a pipe; score takes only files", path)
	}
	return err
}

// settingsOf returns those of the settings that assign to a key, or to one under it.
func settingsOf(key string, settings []string) []string {
	return slices.DeleteFunc(slices.Clone(settings), func(setting string) bool {
		assigned, _, _ := strings.Cut(setting, "=")
		return !strings.HasPrefix(strings.TrimSpace(assigned)+".", key+".")
	})
}

// scoringSpec is the TOML of such a spec.
type scoringSpec struct {
	Name    string `toml:"name"`
	Title   string `toml:"title"`
	Dataset struct {
		Format    dataset.Format `toml:"format"`
		Test      string         `toml:"test"`
		Negatives string         `toml:"negatives"`
		NA        []string       `toml:"na,omitempty"`
		Unit      dataset.Unit   `toml:"unit,omitempty"`
	} `toml:"dataset"`
	Grid struct {
		Model []string `toml:"model"`
	} `toml:"grid"`
	Models map[string]fileModel `toml:"models"`
}

type fileModel struct {
	Predictions string `toml:"predictions"`
	Label       string `toml:"label"`
}

func newScoringSpec(gold string, format dataset.Format, files []string) *scoringSpec {
	s := &scoringSpec{Name: "score", Title: filepath.Base(gold), Models: make(map[string]fileModel)}
	s.Dataset.Format = format
	s.Dataset.Test = filepath.ToSlash(gold)
	s.Dataset.Negatives = "keep"
	labels := labelsOf(files)
	s.Grid.Model = modelNames(labels)
	for i, name := range s.Grid.Model {
		s.Models[name] = fileModel{Predictions: filepath.ToSlash(files[i]), Label: labels[i]}
	}
	return s
}

// parse reads the spec as if it lay in the working folder, where its paths start.
func (s *scoringSpec) parse(settings []string) (*experiments.Spec, error) {
	text, err := toml.Marshal(s)
	if err != nil {
		return nil, err
	}
	spec, err := experiments.Parse("score", bytes.NewReader(text), runner.Models(), settings...)
	if err != nil {
		return nil, errors.New(placeInSpec.ReplaceAllString(err.Error(), ""))
	}
	return spec, nil
}

// placeInSpec starts an error at a line of that spec, which the user has never seen.
var placeInSpec = regexp.MustCompile(`(?m)^score(:\d+)?: `)
