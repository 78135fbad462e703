package external

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"repro/internal/files/datafile"
	"repro/internal/job"
)

// Files hashes the files that the arguments name, alone or as --flag=file, and all those under Deps.
func (c Command) Files() (files []job.Setting, err error) {
	var names []string
	for i, arg := range c.Args {
		if i == 0 && filepath.Base(arg) == arg { // it is found on the PATH, and belongs to the machine
			continue
		}
		_, value, _ := strings.Cut(arg, "=")
		names = append(names, arg, value)
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		info, err := os.Stat(c.path(name))
		return err != nil || !info.Mode().IsRegular()
	})
	for _, dep := range c.Deps {
		under, err := c.under(dep)
		if err == nil && len(under) == 0 {
			err = fmt.Errorf("no file in %s matches it", c.Dir)
		}
		if err != nil {
			return nil, fmt.Errorf("deps has %q: %w", dep, err)
		}
		names = append(names, under...)
	}
	for _, name := range names {
		found, err := datafile.Finder{SpecDir: c.Dir}.Find(datafile.File{Path: name})
		if err != nil {
			return nil, err
		}
		files = append(files, job.Setting{Name: filepath.ToSlash(filepath.Clean(name)), Value: found.SHA256})
	}
	slices.SortFunc(files, func(a, b job.Setting) int { return cmp.Compare(a.Name, b.Name) })
	return slices.Compact(files), nil
}

func (c Command) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(c.Dir, name)
}

// under lists the files that a pattern matches, and those in the folders that it
// matches, apart from hidden ones and what Python caches as it runs.
func (c Command) under(pattern string) (names []string, err error) {
	matches := []string{pattern}
	if _, err := os.Stat(c.path(pattern)); err != nil {
		if fs.ValidPath(pattern) { // the folder's own name must not be read as a pattern
			matches, err = fs.Glob(os.DirFS(c.Dir), pattern)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, match := range matches {
		if info, err := os.Stat(c.path(match)); err == nil && !info.IsDir() {
			names = append(names, match)
			continue
		}
		err := fs.WalkDir(os.DirFS(c.path(match)), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || name == "." {
				return err
			}
			ignored := entry.Name()[0] == '.' || entry.Name() == "__pycache__"
			switch {
			case ignored && entry.IsDir():
				return fs.SkipDir
			case !ignored && !entry.IsDir():
				names = append(names, filepath.Join(match, name))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}
