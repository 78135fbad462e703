package runner

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"repro/experiments"
	"repro/internal/job"
	"repro/results"
	"repro/runner/internal/cover"
)

// project is what the jobs of a command depend on, beside their data and parameters.
type project struct {
	cover cover.Cover
	// files go into the keys. The environment cannot, and is stored beside each result.
	files, environment []job.Setting
	// outputs are left out of the keys, since some command has written them.
	outputs []job.Setting
}

// projectOf returns that of a cell whose model is a command. Cells with the same strings share one.
func (p *plan) projectOf(cell experiments.Cell, m *model, warn func(string)) (*project, error) {
	texts := textsOf(cell)
	for _, known := range m.projects {
		if slices.Equal(known.cover.Texts, texts) {
			return known, nil
		}
	}
	c := cover.Cover{
		Dir: m.command.Dir, Args: m.External.Command, Texts: texts, Deps: m.External.Deps, Elsewhere: p.ownPlaces(),
		Spec: filepath.Base(p.spec.Path), Model: m.Name, PythonPath: filepath.SplitList(os.Getenv("PYTHONPATH")),
	}
	if narrowing := m.External.Cover; narrowing != nil {
		c.Narrowed = narrowing.Only != nil
		c.Only = narrowing.Only
		c.Exclude = narrowing.Exclude
	}
	listing, err := c.List(func(message string) {
		if len(m.projects) == 0 { // once for the model is enough
			warn("models." + m.Name + ": " + message)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("%s: models.%s: %w", p.spec.Path, m.Name, err)
	}
	if listing.Sourceless {
		p.warnings = appendNew(p.warnings, sourcelessWarning(m.Name))
	}
	found := &project{
		cover: c, files: listing.Files, environment: c.Environment(), outputs: slices.Concat(listing.Outputs, listing.Others),
	}
	m.projects = append(m.projects, found)
	return found, nil
}

// textsOf lists the strings among the values that a command's parameters can have in a cell.
func textsOf(cell experiments.Cell) (texts []string) {
	for _, params := range cell.Candidates() {
		for _, setting := range params {
			for _, text := range stringsIn(setting.Value) {
				texts = appendNew(texts, text)
			}
		}
	}
	return texts
}

// stringsIn lists the strings of a JSON value at any depth. A table's keys count, since they may name files too.
func stringsIn(value string) (texts []string) {
	decoder := json.NewDecoder(strings.NewReader(value))
	for {
		token, err := decoder.Token()
		if err != nil { // the value has ended
			return texts
		}
		if text, ok := token.(string); ok {
			texts = append(texts, text)
		}
	}
}

// environmentWarning says how the machine differs from what it was when a cached result was made, if it does.
func (s *slot) environmentWarning() string {
	if !s.cached || s.project == nil {
		return ""
	}
	then, now := s.entry.Environment, s.project.environment
	valueOf := func(facts []job.Setting, name string) string {
		if i := slices.IndexFunc(facts, func(f job.Setting) bool { return f.Name == name }); i >= 0 {
			return facts[i].Value
		}
		return "none"
	}
	var changes []string
	for _, fact := range slices.Concat(now, then) {
		from, to := valueOf(then, fact.Name), valueOf(now, fact.Name)
		if change := fmt.Sprintf("%s was %s and is now %s", fact.Name, from, to); from != to {
			changes = appendNew(changes, change)
		}
	}
	if changes == nil {
		return ""
	}
	return fmt.Sprintf("the cached results of %s were made in another environment: %s. "+
		"`repro run --rerun %[1]s` computes them again", s.Model, strings.Join(changes, "; "))
}

// someOf joins the first items of a list that may be long, and counts the rest.
func someOf(items []string, separator string) string {
	const most = 8
	if len(items) <= most {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s%sand %d more", strings.Join(items[:most], separator), separator, len(items)-most)
}

// appendNew appends an item unless it is empty or in the list already.
func appendNew(list []string, item string) []string {
	if item == "" || slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// Covered is a file whose content is part of the keys of a command model, or would be if no command had written it.
type Covered struct {
	Model string `json:"model"`
	results.File
	// InKey is false for a command's output, which has no SHA256 here.
	InKey bool `json:"in_key"`
}

// Cover lists the files that the keys of a spec's command models cover, and then the
// outputs that they leave out. It reads no data.
func Cover(spec *experiments.Spec, opts Options) ([]Covered, error) {
	var list []Covered
	listed := make(map[Covered]bool)
	for _, part := range spec.Studies() {
		// The data's checksums play no part here, so a missing file needs none.
		p, err := newPlan(part, nil, opts.withDefaults(), func(experiments.File) (string, error) { return "", nil })
		if err != nil {
			return nil, err
		}
		for _, c := range p.cells {
			for _, covered := range c.covered() {
				if !listed[covered] {
					listed[covered] = true
					list = append(list, covered)
				}
			}
		}
	}
	return list, nil
}

func (c *cellPlan) covered() (list []Covered) {
	if c.project == nil {
		return nil
	}
	for _, f := range c.project.files {
		list = append(list, Covered{Model: c.Model.Name, File: results.File{Path: f.Name, SHA256: f.Value}, InKey: true})
	}
	for _, f := range c.project.outputs {
		list = append(list, Covered{Model: c.Model.Name, File: results.File{Path: f.Name}})
	}
	return list
}

// coveredFiles lists those of the cell's command, if its model is one.
func (c *cellPlan) coveredFiles() []job.Setting {
	if c.project == nil {
		return nil
	}
	return c.project.files
}

// ownFiles lists the spec's file and those that its commands cover, by their paths from the spec's folder.
func (p *plan) ownFiles() (names []string) {
	if p.spec.Path != "" {
		names = append(names, filepath.Base(p.spec.Path))
	}
	for _, m := range p.models {
		for _, project := range m.projects {
			for _, f := range project.files {
				names = append(names, f.Name)
			}
		}
	}
	return names
}
