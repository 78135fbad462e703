package experiments

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"repro/experiments/internal/tomltree"
	"repro/internal/settings/param"
)

// External is a model that a spec brings: a command, or a file of predictions.
type External struct {
	Command []string `json:"command,omitempty"`
	Deps    []string `json:"deps,omitempty"`
	// Timeout is in seconds, and 0 for none.
	Timeout     float64 `json:"timeout,omitempty"`
	Predictions *Input  `json:"predictions,omitempty"`
	// TestSet is the fingerprint of the test set that the predictions were made for, if known.
	TestSet string `json:"test_set,omitempty"`
}

// Names of models and parameters become parts of file names.
var validOwnName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,39}$`)

// readExternals returns the models of those tables under [models] that name a command or predictions.
func (p parser) readExternals() []Model {
	models, tables := slices.Clone(p.models), p.root.Get("models")
	for _, name := range tables.Names() {
		if !tables.Has(name, "command") && !tables.Has(name, "predictions") {
			continue
		}
		n := tables.Get(name)
		if !validOwnName.MatchString(name) || slices.ContainsFunc(models, func(m Model) bool { return strings.EqualFold(m.Name, name) }) {
			n.Errorf("a model needs a name of its own, of up to 40 letters, digits, _ and -")
			continue
		}
		m := Model{Name: name, Label: n.Get("label").String(name), WinnersOnly: n.Get("winners_only").Bool(false), Style: len(models)}
		if tables.Has(name, "command") {
			m.External, m.Params = readCommand(n)
		} else {
			m.External = &External{TestSet: readHex(n.Get("test_set"), 16)}
			if inputs := readInputs(n.Get("predictions")); len(inputs) == 1 && inputs[0].Only == "" {
				m.External.Predictions = &inputs[0]
			} else {
				n.Get("predictions").Errorf("expected one whole file")
			}
		}
		if models = append(models, m); p.Externals == nil {
			p.Externals = make(map[string]*External)
		}
		p.Externals[name] = m.External
	}
	return models
}

func readCommand(n *tomltree.Node) (e *External, params []param.Field) {
	command := n.Get("command")
	e = &External{Command: readStrings(command), Deps: readStrings(n.Get("deps")), Timeout: n.Get("timeout").Float(0, "(0,1e8]")}
	if command.IsString() || len(e.Command) == 0 || e.Command[0] == "" {
		command.Errorf(`expected the program and its arguments as a list, such as ["python3", "model.py"]; no shell reads them`)
	}
	for _, name := range n.Names() {
		switch {
		case slices.Contains([]string{"command", "deps", "timeout", "label", "winners_only"}, name):
		case slices.Contains(axisNames, name) || name == "predictions" || !validOwnName.MatchString(name):
			n.Get(name).Errorf("a parameter's name has up to 40 letters, digits, _ and -, and is none of predictions, %s", strings.Join(axisNames, ", "))
		default:
			params = append(params, param.Field{Name: name, Kind: reflect.Interface})
		}
	}
	return e, params
}

func readStrings(n *tomltree.Node) (list []string) {
	for _, item := range n.Items() {
		list = append(list, item.String(""))
	}
	return list
}
