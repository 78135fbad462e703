package external

import (
	"os"
	"path/filepath"
	"regexp"
)

// LogName is that of the file in a job's folder which takes all that the command prints.
const LogName = "log.txt"

// folder is where a command gets its inputs and leaves its outputs.
type folder struct {
	// path is the one that the command is given.
	path string
	// kept is the folder that stays afterwards, and scratch a temporary one. Either may be empty.
	kept, scratch string
}

// plainPath matches a path that a shell script can use without quotes.
var plainPath = regexp.MustCompile(`^[\w./\\:+@,-]+$`)

// newFolder makes the folder to be kept or, without one, a temporary one.
func newFolder(kept string) (folder, error) {
	if kept != "" {
		if err := os.MkdirAll(kept, 0o777); err != nil {
			return folder{}, err
		}
		if plainPath.MatchString(kept) {
			return folder{path: kept, kept: kept}, nil
		}
	}
	temporary, err := filepath.Abs(os.TempDir()) // the command runs in another folder
	if err != nil {
		return folder{}, err
	}
	scratch, err := os.MkdirTemp(temporary, "repro-job")
	if err != nil || kept == "" {
		return folder{path: scratch, scratch: scratch}, err
	}
	// Scripts have always had a path without spaces, and may rely on that. So they get a link, where links work.
	f := folder{path: filepath.Join(scratch, "job"), kept: kept, scratch: scratch}
	if os.Symlink(kept, f.path) != nil {
		f.path = kept
	}
	return f, nil
}

// tidy removes the bags, which are bulky and can be written again. What cannot be removed waits for `cache gc`.
func (f folder) tidy() {
	if f.kept != "" {
		for _, name := range []string{trainName, devName, testName} {
			_ = os.Remove(filepath.Join(f.kept, name))
		}
	}
	if f.scratch != "" {
		os.RemoveAll(f.scratch)
	}
}
