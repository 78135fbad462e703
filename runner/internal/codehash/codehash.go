// Package codehash fingerprints packages of this module by their tokens, so
// that comments, layout and file names do not count. Files for every platform
// count alike, so the fingerprints are the same everywhere.
package codehash

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/parser"
	"go/scanner"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"repro/internal/job"
)

// Module hashes each package once. It is not safe for concurrent use.
type Module struct {
	source   fs.FS
	name     string
	versions map[string]string
	packages map[string]parsed
}

type parsed struct {
	hash    string
	imports []string
}

// Open reads the module's go.mod. The versions in linked, those that the
// binary was really built with, take the place of those that it asks for.
func Open(source fs.FS, linked []*debug.Module) (*Module, error) {
	goMod, err := fs.ReadFile(source, "go.mod")
	if err != nil {
		return nil, err
	}
	m := &Module{source: source, versions: make(map[string]string), packages: make(map[string]parsed)}
	for line := range strings.Lines(string(goMod)) {
		line, _, _ = strings.Cut(line, "//")
		switch words := strings.Fields(strings.TrimPrefix(line, "require")); {
		case len(words) == 2 && words[0] == "module":
			m.name = words[1]
		case len(words) == 2 && strings.HasPrefix(words[1], "v"):
			m.versions[words[0]] = words[1]
		}
	}
	for _, dep := range linked {
		m.versions[dep.Path] = dep.Version
		if dep.Replace != nil {
			m.versions[dep.Path] += " => " + dep.Replace.Path + " " + dep.Replace.Version
		}
	}
	return m, nil
}

// Closure lists, by name, the given packages and all that they import from this module,
// each with its hash, and the other modules that any of those import, each with its version.
func (m *Module) Closure(importPaths ...string) ([]job.Setting, error) {
	versions := make(map[string]string)
	for pending := slices.Clone(importPaths); len(pending) > 0; pending = pending[1:] {
		dir, ours := strings.CutPrefix(pending[0], m.name+"/")
		if !ours {
			if module, ok := m.moduleOf(pending[0]); ok {
				versions[module] = m.versions[module]
			}
			continue
		}
		if _, seen := versions[dir]; seen {
			continue
		}
		p, err := m.parse(dir)
		if err != nil {
			return nil, fmt.Errorf("hashing the code of %s, which source.go must embed: %w", dir, err)
		}
		versions[dir] = p.hash
		pending = append(pending, p.imports...)
	}
	var parts []job.Setting
	for _, name := range slices.Sorted(maps.Keys(versions)) {
		parts = append(parts, job.Setting{Name: name, Value: versions[name]})
	}
	return parts, nil
}

// moduleOf returns the dependency that holds a package. None holds those of the standard library.
func (m *Module) moduleOf(importPath string) (string, bool) {
	for module := importPath; module != "."; module = path.Dir(module) {
		if _, ok := m.versions[module]; ok {
			return module, true
		}
	}
	return "", false
}

func (m *Module) parse(dir string) (parsed, error) {
	p, done := m.packages[dir]
	if done {
		return p, nil
	}
	files, err := fs.ReadDir(m.source, dir)
	if err != nil {
		return p, err
	}
	var hashes []string
	for _, file := range files {
		name := file.Name()
		// The Go tool ignores files that start with a dot or an underscore.
		if file.IsDir() || strings.HasSuffix(name, "_test.go") || name[0] == '.' || name[0] == '_' {
			continue
		}
		code, err := fs.ReadFile(m.source, path.Join(dir, name))
		if err != nil {
			return p, err
		}
		if path.Ext(name) == ".s" {
			hashes = append(hashes, hash(assemblyTokens(string(code))))
			continue
		}
		syntax, err := parser.ParseFile(token.NewFileSet(), name, code, parser.ImportsOnly)
		if err != nil {
			return p, err
		}
		for _, spec := range syntax.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
			p.imports = append(p.imports, imported)
		}
		// A file that holds only a doc comment has three tokens: package, name and semicolon.
		if tokens := goTokens(code); len(tokens) > 3 {
			hashes = append(hashes, hash(tokens))
		}
	}
	slices.Sort(hashes)
	p.hash = hash(hashes)
	m.packages[dir] = p
	return p, nil
}

const directive = "//go:"

func goTokens(code []byte) (tokens []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), code, nil, scanner.ScanComments)
	for {
		switch _, kind, text := s.Scan(); {
		case kind == token.EOF:
			return tokens
		case kind.IsLiteral(), kind == token.COMMENT && strings.HasPrefix(text, directive):
			tokens = append(tokens, text)
		case kind != token.COMMENT:
			tokens = append(tokens, kind.String())
		}
	}
}

func assemblyTokens(code string) (lines []string) {
	for line := range strings.Lines(code) {
		if !strings.HasPrefix(line, directive) {
			line, _, _ = strings.Cut(line, "//")
		}
		if words := strings.Fields(line); len(words) > 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return lines
}

func hash(items []string) string {
	sum := sha256.Sum256([]byte(strings.Join(items, "\x00")))
	return hex.EncodeToString(sum[:12])
}
