package cover

import (
	"maps"
	"slices"

	"repro/internal/job"
)

// Watch sees whether a job has run with the files that its key was made from, and notes what it has written.
type Watch struct {
	cover Cover
	// keyed leads from the name of each file in the key to its checksum.
	keyed map[string]string
	// changed has the names of the files that differed from the key at some look.
	changed map[string]bool
}

// Watch takes a first look, just before a job starts. The files are those of the job's key.
func (c Cover) Watch(files []job.Setting) *Watch {
	w := &Watch{cover: c, keyed: make(map[string]string), changed: make(map[string]bool)}
	for _, f := range files {
		w.keyed[f.Name] = f.Value
	}
	w.look()
	return w
}

// look compares the files of the key with what is there now. It returns all the files that it has found.
func (w *Watch) look() []file {
	found, _ := w.cover.list(nil) // if a pattern no longer matches, every file counts as gone
	now := make(map[string]string)
	for _, f := range found {
		if _, inKey := w.keyed[f.name]; inKey {
			now[f.name] = f.checksum()
		}
	}
	for name, checksum := range w.keyed {
		if now[name] != checksum {
			w.changed[name] = true
		}
	}
	return found
}

// End takes the last look, once the job has ended in any way. It returns the covered files that have changed,
// in order. Its error says that the job's outputs could not be noted, so that the next key will cover them.
func (w *Watch) End() (changed []string, err error) {
	found := w.look()
	err = updateOutputs(w.cover.Dir, func(list outputs) (edited bool) {
		for _, f := range found {
			if w.isOutput(f, list) && !list.has(f) {
				list[f.name] = stateOf(f)
				edited = true
			}
		}
		return edited
	})
	return slices.Sorted(maps.Keys(w.changed)), err
}

// isOutput reports whether the command is taken to have written a file. It marks a script that has changed.
func (w *Watch) isOutput(f file, list outputs) bool {
	if _, inKey := w.keyed[f.name]; inKey {
		// A checkpoint may be older than the list, as after a run by hand. That it changes now shows what it is.
		return w.changed[f.name] && isCheckpoint(f.name)
	}
	// A script that has once appeared during a job may well be the user's, who is now editing it.
	if _, listed := list[f.name]; listed && isScript(f.name) && !list.has(f) {
		w.changed[f.name] = true
		return false
	}
	return true
}
