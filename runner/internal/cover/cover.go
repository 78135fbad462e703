// Package cover finds the files that a command's results depend on, which go into its keys.
//
// Nothing tells us which files a program reads. A file that is covered without need only costs a rerun,
// while one that is missed leaves wrong results in the cache. So every file of the project is covered,
// unless it is known to be of a kind that shapes no result, or a command has written it.
package cover

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"repro/internal/job"
)

// Cover says which files count for the jobs of a command. It is plain data, so it can travel with a job.
type Cover struct {
	// Dir is the spec's folder, in which the command runs and relative names start.
	Dir string `json:"dir"`
	// Spec is the name of the spec's file, and Model that of the command's model.
	Spec  string `json:"spec"`
	Model string `json:"model"`
	// Args are the command's arguments, and Texts the values of those of its parameters that are strings.
	Args  []string `json:"args"`
	Texts []string `json:"texts,omitempty"`
	// PythonPath has the folders of PYTHONPATH.
	PythonPath []string `json:"python_path,omitempty"`
	// Deps, Only and Exclude are the spec's patterns. Only takes the place of the whole of Dir if Narrowed is set.
	Deps     []string `json:"deps,omitempty"`
	Narrowed bool     `json:"narrowed,omitempty"`
	Only     []string `json:"only,omitempty"`
	Exclude  []string `json:"exclude,omitempty"`
	// Elsewhere has the paths of the spec and its data, which keys cover in another way, and of what this run writes.
	Elsewhere []string `json:"elsewhere,omitempty"`
}

// Listing is a cover as it is now. Its lists are in the order of the names.
type Listing struct {
	// Files go into the keys, each with its SHA-256.
	Files []job.Setting
	// Outputs are left out because this command has written them, and Others because another has. Each has its state.
	Outputs, Others []job.Setting
	// Sourceless says that the command's code has not been found, and that the spec does not say where it is.
	Sourceless bool
}

// folderEntry stands in a key for code that has not been found, so that no other project shares its results.
const folderEntry = "(the place of the spec's folder)"

// List finds and hashes the files. Unless slow is nil, it calls that once, with the
// way to narrow the cover, if they are too many or too large to hash quickly.
func (c Cover) List(slow func(message string)) (Listing, error) {
	found, err := c.list(slow)
	if err != nil {
		return Listing{}, err
	}
	written := readOutputs(c.Dir)
	l := Listing{Sourceless: len(c.Deps) == 0 && !c.Narrowed}
	for _, f := range found {
		switch written.roleOf(f, c.writer()) {
		case input:
			l.Files = append(l.Files, job.Setting{Name: f.name, Value: f.checksum()})
			l.Sourceless = l.Sourceless && !isProgram(f)
		case ownOutput:
			l.Outputs = append(l.Outputs, job.Setting{Name: f.name, Value: written[f.name].State})
		case othersOutput:
			l.Others = append(l.Others, job.Setting{Name: f.name, Value: written[f.name].State})
		}
	}
	if l.Sourceless {
		place := job.Setting{Name: folderEntry, Value: fmt.Sprintf("%x", sha256.Sum256([]byte(c.Dir)))}
		l.Files = slices.Insert(l.Files, 0, place)
	}
	return l, nil
}

// OthersOutputs is Listing.Others, for less work.
func (c Cover) OthersOutputs() (others []job.Setting) {
	written := readOutputs(c.Dir)
	if len(written) == 0 {
		return nil
	}
	found, _ := c.list(nil) // a pattern that no longer matches is for the watch to find
	for _, f := range found {
		if written.roleOf(f, c.writer()) == othersOutput {
			others = append(others, job.Setting{Name: f.name, Value: written[f.name].State})
		}
	}
	return others
}

// Moved names the outputs of other commands that are new, changed or gone, given them as they were and as they are.
func (c Cover) Moved(then, now []job.Setting) (names []string) {
	was := make(map[job.Setting]bool)
	for _, f := range then {
		was[f] = true
		if _, err := os.Stat(c.path(f.Name)); err != nil && !c.excludes(f.Name) {
			names = append(names, f.Name)
		}
	}
	for _, f := range now {
		if !was[f] {
			names = append(names, f.Name)
		}
	}
	slices.Sort(names)
	return names
}

// list finds the files by their names, whoever has written them.
func (c Cover) list(slow func(string)) ([]file, error) {
	w := newWalk(c, slow)
	for _, pattern := range c.Deps {
		if err := w.addMatches(pattern, everything); err != nil {
			return nil, fmt.Errorf("deps has %q: %w", pattern, err)
		}
	}
	for _, pattern := range c.Only {
		if err := w.addMatches(pattern, ofProject); err != nil {
			return nil, fmt.Errorf("cover.only has %q: %w", pattern, err)
		}
	}
	if !c.Narrowed {
		w.addFolder(".", met, ofProject)
	}
	w.addCommand()
	return w.sorted(), nil
}

// path returns the place of a file that a spec or a command names.
func (c Cover) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	// Join would cancel "..", and so lead elsewhere than the command gets if Dir is a symbolic link.
	return c.Dir + string(filepath.Separator) + filepath.FromSlash(name)
}

// nameOf returns the one name that a file has in keys: with slashes, and relative to Dir if it lies under it.
func (c Cover) nameOf(given string) string {
	if relative, err := filepath.Rel(c.Dir, given); err == nil && filepath.IsLocal(relative) {
		given = relative
	}
	return filepath.ToSlash(filepath.Clean(given))
}

// excludes reports whether cover.exclude has a file or a folder. A pattern without a slash matches at any depth.
func (c Cover) excludes(name string) bool {
	for _, pattern := range c.Exclude {
		pattern = strings.TrimSuffix(filepath.ToSlash(pattern), "/")
		atAnyDepth := !strings.Contains(pattern, "/")
		pattern = c.nameOf(pattern)
		if atAnyDepth {
			pattern = "**/" + pattern
		}
		// The spec's parser has checked the patterns.
		if doublestar.MatchUnvalidated(pattern, name) || doublestar.MatchUnvalidated(pattern+"/**", name) {
			return true
		}
	}
	return false
}
