package experiments

import (
	"reflect"
	"slices"
	"strings"

	"repro/experiments/internal/tomltree"
)

// A parameter that the folds choose has its candidates as its value: this mark, and each on a line.
// No candidate has a line break of its own, since a command's strings are JSON.
const choiceMark = "cv:\n"

// maxCandidates is far above any choice that could be run.
const maxCandidates = 10_000

// readParam reads a value, or a table such as { cv = [0.1, 1] }.
func readParam(n *tomltree.Node, field Param) string {
	// A command's parameter may be a table of another kind, which is { value = … }.
	if !n.IsTable() || field.Kind == reflect.Interface && !n.Has("cv") {
		return n.Param(field)
	}
	read := func(n *tomltree.Node) string { return n.Param(field) }
	candidates := readDistinct(n.Get("cv").Required(), nil, read)
	return choiceMark + strings.Join(candidates, "\n")
}

// asVaried returns a parameter as ids and labels show it, with "cv" in place of any candidates.
func asVaried(setting Setting) Setting {
	if _, open := candidatesOf(setting.Value); open {
		setting.Value = "cv"
	}
	return setting
}

func candidatesOf(value string) (values []string, open bool) {
	list, open := strings.CutPrefix(value, choiceMark)
	return strings.Split(list, "\n"), open
}

// Open lists the names of the parameters that the folds choose.
func (c Cell) Open() (names []string) {
	for _, setting := range c.Params {
		if _, open := candidatesOf(setting.Value); open {
			names = append(names, setting.Name)
		}
	}
	return names
}

// Candidates lists every full set of parameters that the cell may end up with.
func (c Cell) Candidates() [][]Setting {
	all := [][]Setting{nil}
	for _, setting := range c.Params {
		var grown [][]Setting
		values, _ := candidatesOf(setting.Value)
		for _, start := range all {
			for _, value := range values {
				grown = append(grown, append(slices.Clip(start), Setting{Name: setting.Name, Value: value}))
			}
		}
		all = grown
	}
	return all
}

func countCandidates(params []Setting) float64 {
	count := 1.0
	for _, setting := range params {
		values, _ := candidatesOf(setting.Value)
		count *= float64(len(values))
	}
	return count
}
