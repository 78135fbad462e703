package scaffold

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"repro/dataset"
	"repro/experiments"
)

// findings are what a look at some data files shows.
type findings struct {
	// accounts say how each file is read, for the user to check.
	accounts []string
	// likelyNA lists the labels that probably mean NA, but are not set to.
	likelyNA []string
	// bySentence says that data in this layout is usually scored by sentence.
	bySentence bool
	// hasSentences says that the features are made from raw text.
	hasSentences bool
}

// inspect reads files with the settings so far. Unless the user has stated which labels
// are NA, its accounts take the likely ones for NA too.
func inspect(spec experiments.Dataset, files []string, naStated bool) (found findings, err error) {
	if !spec.Format.HasRows() {
		return findings{accounts: []string{fmt.Sprintf("The format is %s: %s.", spec.Format, spec.Format.Doc())}}, nil
	}
	source := dataset.Source{Format: spec.Format, Encoding: spec.Encoding, Sheet: spec.Sheet, Rows: spec.Rows}
	var previews []dataset.Preview
	for _, file := range files {
		preview, err := dataset.Inspect(source, dataset.Input{Path: file})
		if err != nil {
			return findings{}, fmt.Errorf("reading it as %s: %w", spec.Format, err)
		}
		previews = append(previews, preview)
	}
	likely, doubtful := possibleNA(previews, spec.NotNA)
	found.likelyNA = likely
	found.bySentence = previews[0].Unit == dataset.BySentence
	found.hasSentences = previews[0].Example != ""
	var na []string
	if !naStated {
		na = found.likelyNA
	}
	for i, preview := range previews {
		if !slices.Contains(files[:i], files[i]) {
			found.accounts = append(found.accounts, account(files[i], preview, na)...)
		}
	}
	for _, label := range doubtful {
		found.accounts = append(found.accounts, fmt.Sprintf("%s may mean no relation, but stays a relation. "+
			"List it in dataset.na if it does, and else in dataset.not_na.", quote(label)))
	}
	if sheets := previews[0].Sheets; len(sheets) > 1 && len(files) > 1 && files[0] == files[len(files)-1] {
		const format = "Warning: both splits are the sheet %s. For a sheet each, add the line " +
			"sheet = %[1]s under [[dataset.train]], and sheet = %s under [[dataset.test]]."
		found.accounts = append(found.accounts, fmt.Sprintf(format, quote(sheets[0]), quote(sheets[1])))
	}
	return found, nil
}

// understand reads the files with a draft of the spec, and adds the settings that they call for.
// It returns an account of what it found, for the user to check.
func (d *draft) understand(spec experiments.Dataset, files []string) (string, error) {
	found, err := inspect(spec, files, d.states("na"))
	if err != nil {
		return "", err
	}
	lines := found.accounts
	if found.likelyNA != nil {
		lines = append(lines, d.chooseNA(found.likelyNA))
	}
	if found.bySentence && !d.states("unit") {
		d.Settings = append(d.Settings, `unit = "sentence"   # each row is a bag; "pair" joins the rows of an entity pair`)
		lines = append(lines, `Data in this layout is scored by sentence, so the spec has unit = "sentence": `+
			`each row is a bag of its own. With "pair", the rows of an entity pair are one bag.`)
	}
	if found.hasSentences && !d.states("features") && !d.states("features.rich") {
		d.Settings = append(d.Settings,
			"features.rich = true   # the entities' words count too; features.mask_names = true shows what is left without")
	}
	return strings.Join(lines, "\n") + "\n", nil
}

// states reports whether the user has set a key under dataset.
func (d *draft) states(key string) bool {
	return slices.ContainsFunc(d.Settings, func(line string) bool { return strings.HasPrefix(line, key+" = ") })
}

// possibleNA lists the labels that would be read as relations, and that the trap for NA would flag.
// The likely ones are sure enough to be made NA.
func possibleNA(previews []dataset.Preview, notNA []string) (likely, doubtful []string) {
	settled := slices.Clone(notNA)
	for _, preview := range previews {
		for _, label := range preview.Labels {
			isLabel := func(name string) bool { return strings.EqualFold(name, label.Name) }
			if label.NA || !dataset.MayBeNA(label.Name) || slices.ContainsFunc(settled, isLabel) {
				continue
			}
			settled = append(settled, label.Name)
			if dataset.IsLikelyNA(label.Name) {
				likely = append(likely, label.Name)
			} else {
				doubtful = append(doubtful, label.Name)
			}
		}
	}
	return likely, doubtful
}

// chooseNA makes labels NA, unless the user has given a list of their own, and says what it did.
func (d *draft) chooseNA(likely []string) string {
	names := quoteAll(likely)
	if d.states("na") {
		return fmt.Sprintf("%s may mean no relation too, but your dataset.na does not say so.", names)
	}
	d.Settings = append(d.Settings,
		fmt.Sprintf("na = [%s]   # taken to mean no relation; if it is a relation, change na to not_na", names))
	if len(likely) > 1 {
		return fmt.Sprintf("%s probably mean no relation, so the spec has na = [%[1]s]. "+
			"If one is a real relation, move it to not_na there.", names)
	}
	return fmt.Sprintf("%s probably means no relation, so the spec has na = [%[1]s]. "+
		"If it is a real relation, change na to not_na there.", names)
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = quote(name)
	}
	return strings.Join(quoted, ", ")
}

// account says how one file is read, if the labels in na are NA too.
func account(file string, p dataset.Preview, na []string) []string {
	const mostLabels, mostCharacters = 8, 400
	lines := []string{fmt.Sprintf("%s has %d rows. Its layout is %s.", file, p.Rows, p.Layout)}
	for _, note := range p.Notes {
		lines = append(lines, "  "+note)
	}
	if p.Example != "" {
		lines = append(lines, fmt.Sprintf("  Example: %s", shown(p.Example, mostCharacters)),
			fmt.Sprintf("    <e1> is the head, <e2> the tail, and the label is %s.", shown(p.ExampleLabel, mostCharacters)))
	}
	var commonest, negative []string
	for i, label := range p.Labels {
		name := cmp.Or(shown(label.Name, mostCharacters), `""`)
		if i < mostLabels {
			commonest = append(commonest, fmt.Sprintf("%s (%d)", name, label.Rows))
		}
		if label.NA || slices.ContainsFunc(na, func(other string) bool { return strings.EqualFold(other, label.Name) }) {
			negative = append(negative, name)
		}
	}
	labels := strings.Join(commonest, ", ")
	if len(p.Labels) > mostLabels {
		labels += fmt.Sprintf(" and %d more", len(p.Labels)-mostLabels)
	}
	return append(lines,
		"  Labels: "+labels,
		"  NA: "+cmp.Or(strings.Join(negative, ", "), "no label; if one means no relation, name it as dataset.na"))
}

// shown puts a file's text on one line of a terminal, without control characters.
func shown(text string, most int) string {
	isGap := func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) }
	characters := []rune(strings.Join(strings.FieldsFunc(text, isGap), " "))
	if len(characters) > most {
		return string(characters[:most]) + "…"
	}
	return string(characters)
}
