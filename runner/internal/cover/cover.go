// Package cover finds the files that a command's results depend on, which go into its keys.
//
// Nothing tells us which files a program reads. A file that is covered without need only costs a rerun,
// while one that is missed leaves wrong results in the cache. So every file of the project is covered,
// unless it is known to be of a kind that shapes no result, or the command has written it.
package cover

import (
	"fmt"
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
	// Args are the command's arguments, and Texts the values of those of its parameters that are strings.
	Args  []string `json:"args"`
	Texts []string `json:"texts,omitempty"`
	// Deps, Only and Exclude are the spec's patterns. Only takes the place of the whole of Dir if Narrowed is set.
	Deps     []string `json:"deps,omitempty"`
	Narrowed bool     `json:"narrowed,omitempty"`
	Only     []string `json:"only,omitempty"`
	Exclude  []string `json:"exclude,omitempty"`
	// Elsewhere has the paths of the spec and its data, which keys cover in another way.
	Elsewhere []string `json:"elsewhere,omitempty"`
}

// Files returns the name and the SHA-256 of each covered file, in the order of their names.
// It calls slow once, with the way to narrow the cover, if the files are too many or too large to hash quickly.
func (c Cover) Files(slow func(message string)) ([]job.Setting, error) {
	found, err := c.list(slow)
	if err != nil {
		return nil, err
	}
	outputs := readOutputs(c.Dir)
	var files []job.Setting
	for _, f := range found {
		if !outputs.has(f) {
			files = append(files, job.Setting{Name: f.name, Value: f.checksum()})
		}
	}
	return files, nil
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
		w.addFolder(".", ofProject)
	}
	for _, word := range c.words() {
		w.addNamed(word)
	}
	return w.sorted(), nil
}

// words lists whatever may be the name of a file: each argument and text as a whole, the
// value in --flag=value, and each of their words, since one may be a line for a shell.
func (c Cover) words() (words []string) {
	texts := slices.Concat(c.Args, c.Texts)
	if isBare(texts[0]) { // the program is found on the PATH, and not in Dir
		texts = texts[1:]
	}
	apart := func(r rune) bool { return strings.ContainsRune(" \t\r\n\"'`=,;:|&<>()[]{}@", r) }
	for _, text := range texts {
		_, value, _ := strings.Cut(text, "=")
		words = append(words, text, value)
		words = append(words, strings.FieldsFunc(text, apart)...)
	}
	slices.Sort(words)
	return slices.DeleteFunc(slices.Compact(words), func(word string) bool { return word == "" })
}

func isBare(name string) bool { return filepath.Base(name) == name }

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
