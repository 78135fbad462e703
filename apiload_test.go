package repro_test

import (
	"errors"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"
)

const modulePath = "repro"

func inModule(importPath string) bool {
	return importPath == modulePath || strings.HasPrefix(importPath, modulePath+"/")
}

// loadAPI returns the API of the module whose files are given.
func loadAPI(t *testing.T, files fs.FS, dependencies types.Importer) *api {
	t.Helper()
	l := &loader{files, dependencies, token.NewFileSet(), make(map[string]*types.Package)}
	a := newAPI()
	err := fs.WalkDir(files, ".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if dir != "." && hidesPackages(entry.Name()) {
			return fs.SkipDir
		}
		pkg, err := l.Import(path.Join(modulePath, dir))
		if errors.Is(err, errNoLibrary) {
			return nil
		}
		if err == nil {
			a.add(pkg)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// hidesPackages reports whether an outside program can import nothing from a folder of this name.
func hidesPackages(name string) bool {
	return name == "internal" || name == "testdata" || strings.HasPrefix(name, ".")
}

var errNoLibrary = errors.New("the folder has no package that can be imported")

// loader type-checks the declarations of a module's packages. It compiles nothing and
// needs no folder on disk, so a whole release takes a fraction of a second.
type loader struct {
	files        fs.FS
	dependencies types.Importer
	positions    *token.FileSet
	loaded       map[string]*types.Package
}

// Import makes a loader a types.Importer.
func (l *loader) Import(importPath string) (*types.Package, error) {
	if !inModule(importPath) {
		return l.dependencies.Import(importPath)
	}
	if pkg, ok := l.loaded[importPath]; ok {
		return pkg, nil
	}
	files, err := l.parse(path.Join(".", strings.TrimPrefix(importPath, modulePath)))
	if err != nil {
		return nil, err
	}
	if len(files) == 0 || files[0].Name.Name == "main" {
		return nil, errNoLibrary
	}
	var faults []error
	note := func(fault error) {
		// A release may import what the module has since dropped. The types from there
		// are then invalid, which shows as a break if the release's API had any of them.
		if !strings.Contains(fault.Error(), errDropped.Error()) {
			faults = append(faults, fault)
		}
	}
	config := types.Config{Importer: l, IgnoreFuncBodies: true, Error: note}
	pkg, _ := config.Check(importPath, l.positions, files, nil) // note has seen its error
	l.loaded[importPath] = pkg
	return pkg, errors.Join(faults...)
}

// parse reads the Go files of a folder that a build for this machine would use.
func (l *loader) parse(dir string) ([]*ast.File, error) {
	entries, err := fs.ReadDir(l.files, dir)
	if err != nil {
		return nil, err
	}
	target := build.Default
	target.JoinPath = path.Join
	target.OpenFile = func(name string) (io.ReadCloser, error) { return l.files.Open(name) }
	var files []*ast.File
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		used, err := target.MatchFile(dir, entry.Name())
		if err != nil {
			return nil, err
		}
		if !used {
			continue
		}
		text, err := fs.ReadFile(l.files, name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(l.positions, name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

var errDropped = errors.New("the module no longer depends on it")

// compiledDependencies imports the packages that this module depends on from the build cache.
func compiledDependencies(t *testing.T) types.Importer {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-buildvcs=false", "-deps", "-export",
		"-f", "{{.ImportPath}} {{.Export}}", "./...")
	list.Stderr = os.Stderr
	listing, err := list.Output()
	if err != nil {
		t.Fatal("go list:", err)
	}
	compiled := make(map[string]string)
	for line := range strings.Lines(string(listing)) {
		importPath, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[importPath] = file
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(importPath string) (io.ReadCloser, error) {
		if compiled[importPath] == "" {
			return nil, errDropped
		}
		return os.Open(compiled[importPath])
	})
}
