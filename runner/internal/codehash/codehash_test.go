package codehash

import (
	"maps"
	"slices"
	"testing"
	"testing/fstest"

	"repro/internal/job"
)

func TestWhatChangesAClosure(t *testing.T) {
	const mainFile = "package a\n\nimport (\n\t\"m/b\"\n\t\"fmt\"\n\t\"example.org/dep/sub\"\n)\n\nfunc F() { fmt.Println(b.X, sub.Y, 1) }\n"
	base := map[string]string{
		"go.mod": "module m\n\nrequire (\n\texample.org/dep v1.0.0 // indirect\n\texample.org/other v1.0.0\n)\n",
		"a/a.go": mainFile, "b/b.go": "package b\n\nconst X = 1\n", "b/b_arm64.s": "TEXT f(SB)\n\tRET\n", "c/c.go": "package c\n",
	}
	closure := func(edits map[string]string) []job.Setting {
		source, files := fstest.MapFS{}, maps.Clone(base)
		maps.Copy(files, edits)
		for name, text := range files {
			if text != "" {
				source[name] = &fstest.MapFile{Data: []byte(text)}
			}
		}
		m, err := Open(source, nil)
		if err != nil {
			t.Fatal(err)
		}
		parts, err := m.Closure("m/a")
		if err != nil {
			t.Fatal(err)
		}
		return parts
	}
	for name, c := range map[string]struct {
		edits   map[string]string
		changes bool
	}{
		"comment and layout": {map[string]string{"b/b.go": "// Package b.\r\npackage b\r\n\r\nconst   X = 1 // one\r\n"}, false},
		"assembly comment":   {map[string]string{"b/b_arm64.s": "// f\nTEXT  f(SB)\n\n\tRET // done\n"}, false},
		"file name":          {map[string]string{"a/a.go": "", "a/z.go": mainFile}, false},
		"test and doc files": {map[string]string{"a/a_test.go": "package a\nvar T int", "a/doc.go": "// A.\npackage a\n"}, false},
		"unrelated package":  {map[string]string{"c/c.go": "package c\nvar C int"}, false},
		"unrelated module":   {map[string]string{"go.mod": "module m\nrequire example.org/dep v1.0.0\nrequire example.org/other v2.0.0\n"}, false},
		"imported package":   {map[string]string{"b/b.go": "package b\n\nconst X = 2\n"}, true},
		"build constraint":   {map[string]string{"b/b.go": "//go:build linux\n\npackage b\n\nconst X = 1\n"}, true},
		"assembly":           {map[string]string{"b/b_arm64.s": "TEXT f(SB)\n\tNOP\n\tRET\n"}, true},
		"dependency":         {map[string]string{"go.mod": "module m\nrequire example.org/dep v1.0.1\n"}, true},
	} {
		if changed := !slices.Equal(closure(nil), closure(c.edits)); changed != c.changes {
			t.Errorf("%s: changed is %v", name, changed)
		}
	}
}
