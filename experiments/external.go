package experiments

import (
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"repro/experiments/internal/tomltree"
)

// External is a model that a spec brings: a command, or a file of predictions.
type External struct {
	Command []string `json:"command,omitempty"`
	Deps    []string `json:"deps,omitempty"`
	// Cover is set if the spec narrows the files that a command's keys cover.
	Cover *Cover `json:"cover,omitempty"`
	// Jobs is set if the spec says how a command's jobs share the machine.
	Jobs *Jobs `json:"jobs,omitempty"`
	// Timeout is in seconds, and 0 for none.
	Timeout     float64 `json:"timeout,omitempty"`
	Predictions *Input  `json:"predictions,omitempty"`
	// TestSet is the fingerprint of the test set that the predictions were made for, if known.
	TestSet string `json:"test_set,omitempty"`
	// Columns is set if the file of predictions has no header.
	Columns Columns `json:"columns,omitzero"`
	// OtherRelations are those that the file has, though the data set does not. Their outputs are wrong.
	OtherRelations []string `json:"other_relations,omitempty"`
}

// Cover narrows the files that a command's keys cover. Both lists have files, folders or patterns.
type Cover struct {
	// Only, unless it is nil, takes the place of the spec's whole folder.
	Only []string `json:"only,omitzero"`
	// Exclude is never covered.
	Exclude []string `json:"exclude,omitempty"`
}

// Folder returns the absolute path of the folder that the spec's relative paths start in.
func (s *Spec) Folder() string {
	dir := filepath.Dir(s.Path)
	if absolute, err := filepath.Abs(dir); err == nil {
		return absolute
	}
	return dir
}

// Names of models and parameters become parts of file names.
var validOwnName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,39}$`)

// readExternals returns the models that the spec can name: the built-in ones, and then those of the
// tables under [models] that have a command or predictions. The spec's own model takes the place of
// a built-in one of the same name, so that a new built-in model breaks no spec.
func (p parser) readExternals() []Model {
	tables := p.root.Get("models")
	var own []Model
	for _, name := range tables.Names() {
		if !tables.Has(name, "command") && !tables.Has(name, "predictions") {
			continue
		}
		taken := slices.ContainsFunc(own, func(m Model) bool { return strings.EqualFold(m.Name, name) })
		if taken || !validOwnName.MatchString(name) {
			tables.Get(name).Errorf("a model needs a name of its own, of up to 40 letters, digits, _ and -")
			continue
		}
		m := readExternal(name, tables.Get(name))
		m.Style = len(p.models) + len(own)
		own = append(own, m)
		if p.Externals == nil {
			p.Externals = make(map[string]*External)
		}
		p.Externals[name] = m.External
	}
	builtIn := slices.DeleteFunc(slices.Clone(p.models), func(m Model) bool { return p.Externals[m.Name] != nil })
	return append(builtIn, own...)
}

func readExternal(name string, n *tomltree.Node) Model {
	m := Model{
		Name:          name,
		Label:         n.Get("label").String(name),
		WinnersOnly:   n.Get("winners_only").Bool(false),
		NotExportable: "repro has only its scores, and not the model behind them",
	}
	if n.Has("command") {
		m.External = readCommand(n)
		m.Params = readCommandParams(n)
		m.Inductive = "inductive"
		m.Random = true
		return m
	}
	m.External = &External{
		TestSet:        readHex(n.Get("test_set"), 16),
		Predictions:    new(readWholeFile(n.Get("predictions"))),
		Columns:        readColumns(n.Get("columns")),
		OtherRelations: readRelations(n.Get("other_relations")),
	}
	return m
}

// readColumns reads the places of the columns in a file of predictions that has no header.
func readColumns(n *tomltree.Node) Columns {
	if !n.Table().Exists() {
		return Columns{}
	}
	var taken []int
	place := func(column *tomltree.Node) int {
		place := column.Int(0, "[1,1e4]")
		if place > 0 && slices.Contains(taken, place) {
			column.Errorf("another column has the place %d", place)
		}
		taken = append(taken, place)
		return place
	}
	c := Columns{
		Bag:      place(n.Get("bag")),
		Head:     place(n.Get("head")),
		Tail:     place(n.Get("tail")),
		Relation: place(n.Get("relation").Required()),
		Score:    place(n.Get("score")),
	}
	if hasPair := n.Has("head") && n.Has("tail"); !hasPair && !n.Has("bag") {
		n.Errorf("give the place of bag, or those of head and tail")
	}
	return c
}

func readCommand(n *tomltree.Node) *External {
	command := n.Get("command")
	e := &External{
		Command: readStrings(command),
		Deps:    readStrings(n.Get("deps")),
		Timeout: n.Get("timeout").Float(0, "(0,1e8]"),
	}
	if command.IsString() || len(e.Command) == 0 || e.Command[0] == "" {
		command.Errorf(`expected the program and its arguments as a list, such as ["python3", "model.py"]; ` +
			"no shell reads them")
	}
	if hasSettings(n, "jobs") {
		e.Jobs = readJobs(n.Get("jobs"))
	}
	if hasSettings(n, "cover") {
		e.Cover = &Cover{Exclude: readPatterns(n.Get("cover").Get("exclude"))}
		if only := n.Get("cover").Get("only"); only.Exists() {
			e.Cover.Only = append([]string{}, readPatterns(only)...)
		}
	}
	return e
}

// settingTables are the sub-tables of a command's table that have settings.
var settingTables = []string{"cover", "jobs"}

// hasSettings tells such a table from a parameter of its name, which is a plain value, { cv = […] } or { value = … }.
func hasSettings(command *tomltree.Node, name string) bool {
	return command.Has(name) && command.Get(name).IsTable() && !command.Has(name, "cv") && !command.Has(name, "value")
}

func readPatterns(n *tomltree.Node) []string {
	patterns := readStrings(n)
	for i, item := range n.Items() {
		if item.IsString() && (patterns[i] == "" || !doublestar.ValidatePattern(filepath.ToSlash(patterns[i]))) {
			item.Errorf(`expected a file, a folder or a pattern such as "src/**/*.py"`)
		}
	}
	return patterns
}

// readCommandParams makes a parameter of each key in a command's table that is no setting of the command.
func readCommandParams(n *tomltree.Node) (params []Param) {
	settings := []string{"command", "deps", "timeout", "label", "winners_only"}
	// These have always been refused. A later axis must not join them, since specs may have a parameter of its name.
	reserved := []string{"predictions", "model", "theta", "rank", "test_negatives", "train_share", "labels_removed"}
	for _, name := range n.Names() {
		switch {
		case slices.Contains(settings, name), slices.Contains(settingTables, name) && hasSettings(n, name):
		case slices.Contains(reserved, name) || !validOwnName.MatchString(name):
			n.Get(name).Errorf("a parameter's name has up to 40 letters, digits, _ and -, and is none of %s",
				strings.Join(reserved, ", "))
		default:
			params = append(params, Param{Name: name, Kind: reflect.Interface})
		}
	}
	return params
}

func readStrings(n *tomltree.Node) (list []string) {
	for _, item := range n.Items() {
		list = append(list, item.String(""))
	}
	return list
}
