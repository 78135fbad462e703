// Package model scores new entity pairs with a file that `repro export` has written.
package model

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"repro/dataset"
	"repro/internal/job/linear"
	"repro/internal/job/modelfile"
	"repro/internal/job/predictions"
	"repro/internal/text/lexical"
	"repro/metrics"
)

// Model is an exported model. It is not safe for concurrent use: open one for each goroutine.
type Model struct {
	// Explain is the number of Features that each prediction gets.
	Explain int
	// Top, unless it is 0, is the most predictions for one bag.
	Top int

	file    *modelfile.File
	scorer  *linear.Scorer
	scanner *dataset.Scanner
	outputs []metrics.Prediction
}

// Prediction is a relation of a bag, with its score as in a run's predictions.
type Prediction struct {
	Relation string  `json:"relation"`
	Score    float64 `json:"score"`
	// Features are those that weigh most, for the relation or against it.
	Features []Feature `json:"features,omitzero"`
}

// Feature is what a feature adds to a score, before any sigmoid or softmax.
type Feature struct {
	Name   string  `json:"name"`
	Weight float64 `json:"weight"`
}

// Open reads a model's file.
func Open(path string) (*Model, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := modelfile.Decode(path, content)
	if err != nil {
		return nil, err
	}
	// A model that was trained on ready-made features has no extractor, but Extract needs one.
	if file.Rows.Extractor == (dataset.Extractor{}) && !file.Origin.Format.HasRows() {
		file.Rows.Extractor = dataset.DefaultExtractor()
	}
	return &Model{file: file, scorer: file.Model.Scorer(), scanner: dataset.NewScanner(file.Features)}, nil
}

// String says where the model came from.
func (m *Model) String() string {
	origin := m.file.Origin
	return fmt.Sprintf("%s of %s, trained on %s data", origin.Cell, origin.Spec, origin.Format)
}

// Source returns the settings with which the model's own data was read, for Scan. Its format is left to be detected.
func (m *Model) Source() dataset.Source {
	return dataset.Source{Rows: m.file.Rows, Shape: m.file.Shape}
}

// Predict scores one bag, given as the features of each mention. The best relation comes first.
func (m *Model) Predict(mentions ...[]string) []Prediction {
	var bag dataset.Bag
	for _, features := range mentions {
		bag.Mentions = append(bag.Mentions, m.scanner.Mention(features))
	}
	return m.predict(nil, bag)
}

// Extract returns the features of a raw sentence, as the model's own data had them, and whether both names are in it.
func (m *Model) Extract(sentence, head, tail string) (features []string, found bool) {
	extractor := m.file.Rows.Extractor
	s := lexical.Locate(sentence, head, tail, extractor.MatchCase)
	return s.Features(lexical.Options(extractor)), s.Located
}

// Scan scores each bag of a file, and calls it name in errors. The predictions
// are valid until each returns. It returns the warnings that the input deserves.
func (m *Model) Scan(
	name string, in io.Reader, source dataset.Source, each func(bag string, predictions []Prediction) error,
) (warnings []string, err error) {
	return m.ScanBags(name, in, source, func(bag dataset.Bag, list []Prediction) error { return each(bag.ID, list) })
}

// ScanBags is Scan for callers that need more of a bag than its id, such as its head and its tail.
func (m *Model) ScanBags(
	name string, in io.Reader, source dataset.Source, each func(bag dataset.Bag, predictions []Prediction) error,
) (warnings []string, err error) {
	if source.Format == "" {
		source.Format, in, err = dataset.Detect(in)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	source.Rows.Extractor = m.file.Rows.Extractor
	listedBefore, knownBefore := m.scanner.Counts()
	var list []Prediction
	flaws, err := m.scanner.Scan(name, in, source, func(bag dataset.Bag) error {
		list = m.predict(list[:0], bag)
		return each(bag, list)
	})
	listed, known := m.scanner.Counts()
	knownShare := float64(known-knownBefore) / float64(max(1, listed-listedBefore))
	// Many features are too rare to keep, so even the training data is known
	// only in part. The input deserves a warning if it is known far less.
	const farLess = 3
	if err == nil && knownShare < m.file.KnownShare/farLess {
		warnings = append(warnings, fmt.Sprintf(
			"the model knows only %.1f%% of the features in %s, against %.0f%% in its training data, "+
				"so its scores say little; it is %s",
			100*knownShare, name, 100*m.file.KnownShare, m))
	}
	if m.file.FirstReader && m.scanner.MarksEntities() {
		warnings = append(warnings, fmt.Sprintf(
			"the first release exported this model, and did not read tags and positions as they are now read in %s. "+
				"If its training data had such tags or positions too, these scores differ from that release's: "+
				"export the model again", name))
	}
	return append(warnings, flawWarnings(name, flaws)...), err
}

func flawWarnings(name string, flaws dataset.Flaws) (warnings []string) {
	warn := func(f dataset.Flaw, what, fate string) {
		if f.Rows > 0 {
			warnings = append(warnings, fmt.Sprintf("%d rows %s, the first at %s:%d%s", f.Rows, what, name, f.Line, fate))
		}
	}
	warn(flaws.Unlocated, "lack an entity in their sentence", "; only their words count")
	warn(flaws.Misplaced, "have a position that does not hold the entity's name", "")
	warn(flaws.Cut, "have a span that cuts a word", "; --set dataset.positions can state what the positions mean")
	warn(flaws.HalfTagged, "have only some of the four tags", "; those count as words")
	warn(flaws.Conflated, "have the entity ids of another pair", "; --set dataset.ignore_ids=true forms the bags by name")
	return warnings
}

func (m *Model) predict(list []Prediction, bag dataset.Bag) []Prediction {
	m.outputs = m.scorer.Append(m.outputs[:0], 0, bag)
	slices.SortFunc(m.outputs, func(a, b metrics.Prediction) int {
		if a.Score != b.Score {
			return cmp.Compare(b.Score, a.Score)
		}
		return cmp.Compare(a.Relation, b.Relation)
	})
	if m.Top > 0 {
		m.outputs = m.outputs[:min(m.Top, len(m.outputs))]
	}
	for _, output := range m.outputs {
		p := Prediction{
			Relation: m.file.Relations[output.Relation],
			Score:    predictions.Shown(output.Score, m.file.Logits),
		}
		if m.Explain > 0 {
			p.Features = []Feature{}
			for _, c := range m.scorer.Explain(bag, output.Relation, m.Explain) {
				p.Features = append(p.Features, Feature{Name: m.file.Features[c.Feature], Weight: c.Weight})
			}
		}
		list = append(list, p)
	}
	return list
}
