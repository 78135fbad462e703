package cover

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"repro/internal/job"
)

// searchPaths are the variables by which programs find their libraries. Others may hold secrets, and are not recorded.
var searchPaths = []string{
	"PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "CONDA_PREFIX", "PYENV_VERSION",
	"LD_LIBRARY_PATH", "CLASSPATH", "JAVA_HOME", "R_LIBS", "R_LIBS_USER", "NODE_PATH", "JULIA_PROJECT", "PERL5LIB",
}

// Environment describes what a command depends on but no key can cover, since it belongs to the machine: the
// programs that the PATH finds, the Python packages that are installed with them, and the libraries' search paths.
func (c Cover) Environment() (facts []job.Setting) {
	add := func(name, value string) {
		if fact := (job.Setting{Name: name, Value: value}); value != "" && !slices.Contains(facts, fact) {
			facts = append(facts, fact)
		}
	}
	for _, word := range c.programWords() {
		place := c.path(word)
		if isBare(word) {
			place, _ = exec.LookPath(word) // most words name no program
		}
		info, err := os.Stat(place)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		if isBare(word) || isInstalled(filepath.Dir(place), c.Dir) {
			checksum := file{path: place, info: info}.checksum()
			add("the program "+word, fmt.Sprintf("%s (%.12s)", place, checksum))
		}
		if strings.Contains(filepath.Base(word), "python") || filepath.Base(word) == "activate" {
			add("the packages of "+word, pythonPackages(place))
		}
	}
	for _, variable := range searchPaths {
		add(variable, os.Getenv(variable))
	}
	return facts
}

// programWords lists whatever may name a program. A shell or a launcher such as env
// looks up more of them, which are among its arguments, in a script, or on a #! line.
func (c Cover) programWords() []string {
	texts := slices.Clone(c.Args)
	// Narrowing keeps this walk out of all folders.
	w := newWalk(Cover{Dir: c.Dir, Args: c.Args, Texts: c.Texts, Narrowed: true}, nil)
	w.addCommand()
	for _, script := range w.followed {
		texts = slices.Concat(texts, interpreterOf(script.path), shellLines(script.path))
	}
	return wordsOf(texts)
}

// pythonPackages counts and hashes the names and versions of the packages that are installed with a program.
func pythonPackages(program string) string {
	prefix := os.DirFS(filepath.Dir(filepath.Dir(program)))
	const pattern = "{lib/python*,local/lib/python*,Lib}/*-packages/*.{dist-info,egg-info}"
	names, _ := doublestar.Glob(prefix, pattern) // the pattern is well formed
	if len(names) == 0 {
		return ""
	}
	slices.Sort(names)
	return fmt.Sprintf("%d (%.6x)", len(names), sha256.Sum256([]byte(strings.Join(names, "\n"))))
}
