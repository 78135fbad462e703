package cover

import (
	"os"
	"path/filepath"
	"slices"
)

// addCommand adds what the command's words name, and the folders in which Python looks for modules.
func (w *walk) addCommand() {
	for _, name := range w.namesIn(w.texts(), ".") {
		f, ok := w.stat(name)
		switch {
		case !ok:
		case !f.info.IsDir():
			w.add(f, mentioned)
			w.follow(f)
		case holds(f.path, w.Dir): // the spec's own folder, or one above it as in "cd .."
			w.addCode(name)
		case w.isOpen(name):
			w.addFolder(name, met, everything)
		}
	}
	for _, folder := range w.PythonPath {
		w.addCode(folder)
	}
}

// follow adds what a script leads to.
func (w *walk) follow(f file) {
	again := slices.ContainsFunc(w.followed, func(other file) bool { return os.SameFile(f.info, other.info) })
	folder := filepath.Dir(filepath.FromSlash(f.name))
	if again || isInstalled(w.path(folder), w.Dir) {
		return
	}
	w.followed = append(w.followed, f)
	if IsSource(f.name) || interpreterOf(f.path) != nil {
		w.addCode(folder) // a script imports and reads what lies beside it
	}
	// The words of a shell script name its logs and its data too, so they count for less than an argument.
	for _, name := range w.namesIn(shellLines(f.path), ".", folder) {
		other, ok := w.stat(name)
		switch {
		case !ok:
		case other.info.IsDir():
			w.addCode(name)
		case w.mayShape(other) && !isInstalled(filepath.Dir(other.path), w.Dir):
			w.add(other, met)
			w.follow(other)
		}
	}
}

// addCode adds the source and configuration files of a folder. It leaves the rest,
// since a folder above the spec's may hold all the user's data and other experiments.
func (w *walk) addCode(folder string) {
	if w.codeFolders[w.nameOf(folder)] || filepath.IsLocal(w.nameOf(folder)) || !w.isOpen(folder) {
		return
	}
	w.codeFolders[w.nameOf(folder)] = true
	w.addTree(folder, &tree{
		// The spec's folder is covered under its own name.
		enters: func(inner string) bool { return !holds(w.Dir, w.path(filepath.Join(folder, inner))) },
		counts: func(_ string, f file) (tie, bool) {
			return met, (IsSource(f.name) || isConfiguration(f.name)) && ofProject(f) && !holds(w.Dir, f.path)
		},
	})
}

// isOpen reports whether a folder may be covered though the spec does not ask for it. A word
// such as "/" is seldom meant as an input, and would bring in whole disks.
func (w *walk) isOpen(folder string) bool {
	return !w.Narrowed && !isEveryones(w.path(folder)) && !isInstalled(w.path(folder), w.Dir)
}

// holds reports whether a folder is another, or lies above it.
func holds(outer, inner string) bool {
	outer, _ = filepath.EvalSymlinks(outer) // both exist
	inner, _ = filepath.EvalSymlinks(inner)
	relative, err := filepath.Rel(outer, inner)
	return err == nil && filepath.IsLocal(relative)
}

// isEveryones reports whether a folder belongs to no one project: the home folder, that
// for temporary files, any that holds one of those, or one at the top such as /usr.
func isEveryones(dir string) bool {
	home, _ := os.UserHomeDir() // without one, holds is false
	target, _ := filepath.EvalSymlinks(dir)
	parent := filepath.Dir(target)
	atTop := filepath.Dir(parent) == parent
	return atTop || holds(dir, os.TempDir()) || home != "" && holds(dir, home)
}

// isInstalled reports whether a folder lies in an environment or in the system, and the project does not lie there too.
func isInstalled(dir, project string) bool {
	dir, err := filepath.EvalSymlinks(dir)
	for ; err == nil && !holds(dir, project) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if isEnvironment(dir) || slices.Contains(systemFolders, dir) {
			return true
		}
	}
	return false
}
