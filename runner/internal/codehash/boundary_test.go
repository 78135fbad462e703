package codehash

import (
	"go/ast"
	"go/types"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"repro"
	"repro/internal/job"
	"repro/runner/internal/models"
	"repro/runner/internal/models/external"
)

// Only hashed code may hold the bags at all. Other code may hold a result and pass it on, but not make or change one.
var (
	bagTypes = []string{
		"repro/dataset.Corpus", "repro/dataset.Task", "repro/dataset.Example", "repro/dataset.Bag",
		"repro/dataset.Mention",
	}
	resultTypes = []string{
		"repro/internal/job.Result", "repro/internal/job.Step", "repro/internal/job.Data", "repro/internal/job.Split",
		"repro/internal/job.TestSet", "repro/internal/job.Corpus", "repro/internal/job.Done",
		"repro/metrics.Prediction",
	}
)

// hashedPackages lists the import paths of this module's packages that are in the key of any model.
func hashedPackages(t *testing.T) (paths []string) {
	entries := []string{external.Model{}.Method(job.TestSet{}).Entry()}
	for _, m := range models.All {
		entries = append(entries, m.Method.Entry())
	}
	for _, entry := range entries {
		code, err := Of(entry)
		if err != nil {
			t.Fatal(err)
		}
		for _, part := range code {
			paths = append(paths, "repro/"+part.Name)
		}
	}
	return paths
}

// Package runner stores the results, so only it and what it imports can shape one.
func TestNoCodeOutsideTheHashShapesAResult(t *testing.T) {
	mode := packages.NeedName | packages.NeedFiles | packages.NeedEmbedFiles | packages.NeedImports |
		packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Mode: mode, Context: t.Context()}, "repro/...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the module does not load: %v", err)
	}
	runner := loaded[slices.IndexFunc(loaded, func(p *packages.Package) bool { return p.PkgPath == "repro/runner" })]
	hashed := hashedPackages(t)
	var sawBagsInside, sawResultsInside bool
	packages.Visit([]*packages.Package{runner}, nil, func(p *packages.Package) {
		if !strings.HasPrefix(p.PkgPath, "repro/") {
			return
		}
		holding, changing := touches(p)
		if slices.Contains(hashed, p.PkgPath) {
			expectEmbedded(t, p)
			sawBagsInside = sawBagsInside || len(holding) > 0
			sawResultsInside = sawResultsInside || len(changing) > 0
			return
		}
		for _, n := range holding {
			t.Errorf("%s handles bags, and is in no key; move that to internal/job", p.Fset.Position(n.Pos()))
		}
		for _, n := range changing {
			t.Errorf("%s makes or changes a result, and is in no key", p.Fset.Position(n.Pos()))
		}
	})
	if !sawBagsInside || !sawResultsInside {
		t.Error("the test sees no such code even in the hashed packages; have the types been renamed?")
	}
}

// expectEmbedded checks that the hash is made from all of a package.
func expectEmbedded(t *testing.T, p *packages.Package) {
	for _, file := range slices.Concat(p.GoFiles, p.OtherFiles, p.IgnoredFiles) {
		name := path.Join(strings.TrimPrefix(p.PkgPath, "repro/"), filepath.Base(file))
		if _, err := fs.Stat(repro.Source(), name); err != nil {
			t.Errorf("source.go does not embed %s", name)
		}
	}
	if len(p.EmbedFiles) > 0 {
		t.Errorf("%s embeds files, which its hash does not cover", p.PkgPath)
	}
}

// touches lists where a package holds bags, and where it makes or changes a result.
func touches(p *packages.Package) (holding, changing []ast.Node) {
	is := func(e ast.Expr, names []string) bool {
		return slices.Contains(names, elementName(p.TypesInfo.TypeOf(e)))
	}
	for _, file := range p.Syntax {
		for n := range ast.Preorder(file) {
			if e, ok := n.(ast.Expr); ok && is(e, bagTypes) {
				holding = append(holding, n)
			}
			for _, e := range written(n) {
				if is(e, resultTypes) {
					changing = append(changing, n)
				}
			}
		}
	}
	return holding, changing
}

// changeInPlace has the functions that change the list which is their first argument.
var changeInPlace = strings.Fields(`clear copy sort.Slice slices.Sort slices.SortFunc slices.SortStableFunc
	slices.Reverse slices.Delete slices.DeleteFunc slices.Compact slices.CompactFunc`)

// written lists the values that a node fills or changes a part of. For a.b[i].c = x those are a, a.b and a.b[i].
func written(n ast.Node) (values []ast.Expr) {
	var targets []ast.Expr
	switch n := n.(type) {
	case *ast.CompositeLit:
		if _, isList := n.Type.(*ast.ArrayType); !isList && len(n.Elts) > 0 {
			return []ast.Expr{n}
		}
	case *ast.AssignStmt:
		targets = n.Lhs
	case *ast.IncDecStmt:
		targets = []ast.Expr{n.X}
	case *ast.CallExpr:
		// These are the methods that change a result, or the metrics in it.
		if method, ok := n.Fun.(*ast.SelectorExpr); ok && (method.Sel.Name == "Score" || method.Sel.Name == "Set") {
			targets = []ast.Expr{method}
		}
		if slices.Contains(changeInPlace, types.ExprString(n.Fun)) {
			targets = n.Args[:1]
		}
	}
	for _, target := range targets {
		for {
			if field, ok := target.(*ast.SelectorExpr); ok {
				target = field.X
				values = append(values, target)
			} else if item, ok := target.(*ast.IndexExpr); ok {
				target = item.X
			} else if part, ok := target.(*ast.SliceExpr); ok {
				target = part.X
			} else {
				break
			}
		}
	}
	return values
}

// elementName returns the full name of a type, or of what it points to or lists.
func elementName(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Pointer:
		return elementName(t.Elem())
	case *types.Slice:
		return elementName(t.Elem())
	case *types.Named:
		return t.String()
	}
	return ""
}
