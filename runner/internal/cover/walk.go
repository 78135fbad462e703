package cover

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/dustin/go-humanize"
)

// walk gathers the files of a cover. It follows symbolic links.
type walk struct {
	Cover
	// files leads from each name to its file.
	files map[string]file
	// notCovered has the files of Elsewhere, and this process's own output if that goes to a file.
	notCovered []fs.FileInfo
	// followed has the files whose words have been read, and codeFolders the folders whose code has been added.
	followed    []file
	codeFolders map[string]bool

	// slow is nil once it has been called. bytes counts those of the files so far.
	slow  func(message string)
	bytes int64
}

// filter reports whether a file that is met in a folder counts.
type filter func(file) bool

func newWalk(c Cover, slow func(string)) *walk {
	w := &walk{Cover: c, slow: slow, files: make(map[string]file), codeFolders: make(map[string]bool)}
	for _, path := range c.Elsewhere {
		if info, err := os.Stat(path); err == nil {
			w.notCovered = append(w.notCovered, info)
		}
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil {
			w.notCovered = append(w.notCovered, info)
		}
	}
	return w
}

// stat returns the file or the folder of a name, unless there is none or the spec excludes it.
func (w *walk) stat(given string) (file, bool) {
	f := file{name: w.nameOf(given), path: w.path(given)}
	info, err := os.Stat(f.path)
	f.info = info
	return f, err == nil && (info.IsDir() || info.Mode().IsRegular()) && !w.excludes(f.name)
}

// addMatches adds the files that a pattern matches, and those that count in the folders that it matches.
func (w *walk) addMatches(pattern string, counts filter) error {
	if f, ok := w.stat(pattern); ok && !f.info.IsDir() { // a file that is named in full counts in any case
		w.add(f, declared)
		w.follow(f)
		return nil
	}
	if _, err := os.Stat(w.path(pattern)); err == nil {
		w.addFolder(pattern, mentioned, counts)
		return nil
	}
	// The walk starts in the folder before the first wildcard, and goes no deeper than the pattern leads.
	base, rest := doublestar.SplitPattern(filepath.ToSlash(pattern))
	found := false
	w.addTree(base, &tree{
		enters: func(inner string) bool { return leadsInto(rest, inner) },
		counts: func(inner string, f file) (tie, bool) {
			named, _ := doublestar.Match(rest, inner) // a malformed pattern matches nothing
			within, _ := doublestar.Match(rest+"/**", inner)
			found = found || named || within
			if named {
				return declared, true
			}
			return mentioned, within && counts(f)
		},
	})
	if !found {
		return fmt.Errorf("no file in %s matches it", w.Dir)
	}
	return nil
}

// leadsInto reports whether a pattern can match a folder, or something in it.
func leadsInto(pattern, folder string) bool {
	if strings.Contains(pattern, "{") { // its alternatives may have different depths
		return true
	}
	wanted := strings.Split(pattern, "/")
	for depth, part := range strings.Split(folder, "/") {
		if depth == len(wanted) || wanted[depth] == "**" {
			break
		}
		if matched, _ := doublestar.Match(wanted[depth], part); !matched {
			return false
		}
	}
	return true
}

// addFolder adds the files that count in a folder and under it.
func (w *walk) addFolder(name string, how tie, counts filter) {
	w.addTree(name, &tree{
		enters: func(string) bool { return true },
		counts: func(_ string, f file) (tie, bool) { return how, counts(f) },
	})
}

// tree is one walk down from a folder. Its functions take a name within that folder.
type tree struct {
	enters func(inner string) bool
	counts func(inner string, f file) (tie, bool)
	// entered leads from the real path of each folder to the name under which its files are listed.
	entered map[string]string
}

func (w *walk) addTree(root string, t *tree) {
	t.entered = make(map[string]string)
	if _, ok := w.stat(root); ok {
		w.descend(t, root, "", nil)
	}
}

// descend takes the names, within the folder, of the files that a report in a folder above it has written.
func (w *walk) descend(t *tree, root, inner string, ours map[string]bool) {
	given := filepath.Join(root, inner)
	dir, name := w.path(given), w.nameOf(given)
	target, err := filepath.EvalSymlinks(dir)
	if first, again := t.entered[target]; again {
		// Where a second name leads is covered too, so pointing a link at another folder is a change.
		w.add(file{name: name + "/", note: "the same as " + first}, met)
		return
	}
	t.entered[target] = name
	entries, errRead := os.ReadDir(dir)
	if cmp.Or(err, errRead) != nil { // the command cannot read it either
		return
	}
	if own := writtenByRepro(dir); own != nil {
		maps.Copy(own, ours)
		ours = own
	}
	for _, entry := range entries {
		child := path.Join(inner, entry.Name())
		f, ok := w.stat(filepath.Join(root, child))
		switch {
		case !ok || ours[entry.Name()]:
		case f.info.IsDir():
			if t.enters(child) && !isIdleFolder(f.path) && !w.isInUse(f) {
				w.descend(t, root, child, within(ours, entry.Name()))
			}
		default:
			if how, counts := t.counts(child, f); counts && (w.mayShape(f) || how == declared && !w.isInUse(f)) {
				w.add(f, how)
			}
		}
	}
}

// within returns the names that lie in a folder, without the folder's own.
func within(names map[string]bool, folder string) map[string]bool {
	inner := make(map[string]bool)
	for name := range names {
		if rest, ok := strings.CutPrefix(name, folder+"/"); ok {
			inner[rest] = true
		}
	}
	return inner
}

// mayShape reports whether a file that nobody has named can shape a result.
func (w *walk) mayShape(f file) bool { return !isLitter(f) && !w.isInUse(f) && !isOurs(f) }

// isInUse reports whether repro itself is reading or writing there, so that not even a pattern can mean it.
func (w *walk) isInUse(f file) bool {
	same := func(other fs.FileInfo) bool { return os.SameFile(f.info, other) }
	return slices.ContainsFunc(w.notCovered, same) || isCache(f)
}

// Hashing up to this much takes a second or two.
const quickFiles, quickBytes = 10_000, 500e6

func (w *walk) add(f file, how tie) {
	known, again := w.files[f.name]
	f.tie = max(how, known.tie)
	w.files[f.name] = f
	if again {
		return
	}
	w.bytes += f.size()
	if w.slow != nil && (len(w.files) > quickFiles || w.bytes > quickBytes) {
		w.slow(w.tooLarge())
		w.slow = nil
	}
}

func (w *walk) sorted() []file {
	return slices.SortedFunc(maps.Values(w.files), func(a, b file) int { return strings.Compare(a.name, b.name) })
}

// tooLarge names the file or the top folder that has the greatest share of the files or of the bytes so far.
func (w *walk) tooLarge() string {
	shares := make(map[string]float64)
	largest := ""
	for _, f := range w.sorted() {
		top := f.name
		if filepath.IsLocal(top) {
			top, _, _ = strings.Cut(top, "/")
		}
		shares[top] += 1.0/quickFiles + float64(f.size())/quickBytes
		if shares[top] > shares[largest] {
			largest = top
		}
	}
	return fmt.Sprintf("its key covers at least %d files with %s, so every command will be slow to start. "+
		"Leave out what it does not read, as in cover.exclude = [%q], or list what it does read in cover.only",
		len(w.files), humanize.Bytes(uint64(w.bytes)), largest)
}
